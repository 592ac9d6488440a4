using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Filters;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>-Where, -OrderBy, -Skip, -First and -Property for results that are no records, and so are PowerShell's to sort.</summary>
internal sealed class ObjectQuery(RdbCommand command, QueryArguments arguments)
{
    private readonly ObjectFilter _filter = new(command.Scripts, arguments.Where);
    private readonly TermArgument[] _shown = TermArgument.ReadAll(arguments.Property, nameof(arguments.Property));
    private readonly TermArgument[] _order = arguments.ReadOrder();
    private readonly Dictionary<ScriptBlock, Func<PSObject, object?>> _blocks = [];
    private readonly List<PSObject> _unsorted = [];
    private bool _hasCheckedNames;
    private long _passed;

    public bool IsFull => _passed - arguments.Skip >= arguments.First;

    public void Write(PSObject result)
    {
        if (!_hasCheckedNames)
            RequireNames(result);
        if (!_filter.Accepts(result))
            return;
        if (_order.Length > 0)
            _unsorted.Add(result);
        else
            Pass(result);
    }

    public void Finish()
    {
        if (_unsorted.Count == 0)
            return;

        // As in Sort-Object, a result that has none of the properties comes last.
        TermArgument[] sources = Array.ConvertAll(_order, argument => ShownAs(argument, _unsorted[0]) ?? argument);
        object[] lacksAll = [.. _unsorted.Select(each => sources.All(key => key.Column is { } name && !ObjectFilter.Has(each, name)))];
        ObjectSort.Key[] keys = [new(lacksAll, Descending: false), .. _order.Select((argument, i) => SortKey(argument, sources[i]))];
        var warnings = new OrderWarnings(command.Warnings, "the join");
        if (Array.FindAll(keys, key => key.Stray is not null) is [var first, ..] mixed)
            warnings.TextWasPutLast(mixed.Select(key => key.Name), first.Stray!);
        int[] sorted = ObjectSort.Sort(keys);
        warnings.OfNumericText([.. keys.Where(key => key.IsNumericText && DiffersNaturally(key)).Select(key => key.Name)]);
        foreach (int index in sorted)
            Pass(_unsorted[index]);

        bool DiffersNaturally(ObjectSort.Key key) =>
            !Cut(sorted).SequenceEqual(Cut(ObjectSort.Sort([.. keys.Select(each => each == key ? key with { Natural = true } : each)])));
    }

    private IEnumerable<int> Cut(int[] sorted) =>
        sorted.Where((_, place) => place >= arguments.Skip && place - arguments.Skip < (arguments.First ?? long.MaxValue));

    private ObjectSort.Key SortKey(TermArgument argument, TermArgument key)
    {
        object?[] values =
        [
            .. _unsorted.Select(result => key.Block is null ? ObjectFilter.ValueOf(result, key.Column!) : Calculate(key.Block, result)),
        ];
        return new(values, argument.Descending ?? arguments.Descending, argument.Natural, argument.Column ?? $"{argument.Block}");
    }

    /// <summary>The item of -Property that gives a name which the results lack.</summary>
    private TermArgument? ShownAs(TermArgument argument, PSObject result) =>
        argument.Column is { } name && !ObjectFilter.Has(result, name) ? TermArgument.Named(_shown, name) : null;

    private void RequireNames(PSObject first)
    {
        _hasCheckedNames = true;
        foreach (TermArgument argument in _shown.Concat(_order.Select(key => ShownAs(key, first) ?? key)))
        {
            if (argument.Block is not null)
                ObjectFilter.RequireProperties(first, argument.Block);
            else if (Wildcards.Select(ObjectFilter.NamesOf(first), name => name, argument.Column!).Count == 0)
                ObjectFilter.Require(first, argument.Column!);
        }
    }

    private void Pass(PSObject result)
    {
        if (IsFull)
            return;
        _passed++;
        if (_passed > arguments.Skip)
            command.WriteObject(_shown.Length == 0 ? result : Select(result));
    }

    private PSObject Select(PSObject result)
    {
        PSObject selected = CustomResult.Create();
        foreach (TermArgument argument in _shown)
        {
            if (argument.Block is { } block)
            {
                Add(argument.Name ?? block.ToString(), Calculate(block, result));
                continue;
            }

            List<string> names = Wildcards.Select(ObjectFilter.NamesOf(result), name => name, argument.Column!);
            foreach (string name in names.Count == 0 ? [argument.Column!] : names)
                Add(argument.Name ?? name, ObjectFilter.ValueOf(result, name));
        }

        return selected;

        void Add(string name, object? value) => selected.Properties.Add(new PSNoteProperty(name, value));
    }

    private object? Calculate(ScriptBlock block, PSObject result)
    {
        if (!_blocks.TryGetValue(block, out Func<PSObject, object?>? run))
            _blocks[block] = run = command.Scripts.ForEach(block, inNewScope: true);
        try
        {
            return run(result);
        }
        catch (Exception error) when (UserScript.IsScriptError(error))
        {
            EngineException failure = UserScript.Failure(ErrorKind.InvalidFilter, $"{{{block}}} failed", error);
            if (command.Scripts.StopsOnErrors)
                throw failure;
            command.Warnings.Say($"failed {block}", $"{failure.Message} The value is null wherever it fails.");
            return null;
        }
    }
}
