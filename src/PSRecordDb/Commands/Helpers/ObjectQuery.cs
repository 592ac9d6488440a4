using System.Collections;
using System.Globalization;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>-Where, -OrderBy, -Skip, -First and -Property for results that are no records, and so are PowerShell's to sort and select.</summary>
internal sealed class ObjectQuery(RdbCommand command, QueryArguments arguments) : IDisposable
{
    private readonly Func<PSObject, bool> _isWanted = TestOf(command, arguments.Where);
    private readonly List<PSObject> _unsorted = [];
    private SteppablePipeline? _selection;
    private long _passed;

    public bool IsFull => _passed - arguments.Skip >= arguments.First;

    /// <param name="argument">As -Where takes it.</param>
    public static Func<PSObject, bool> TestOf(RdbCommand command, object? argument) =>
        HostValues.Unwrap(argument) switch
        {
            null => _ => true,
            ScriptBlock block => Passes(block, command.Scripts.ForEach(block)),
            IDictionary values => item =>
                values.Keys.Cast<object>().All(key => HasValue(item, LanguagePrimitives.ConvertTo<string>(key), values[key])),
            _ => throw new EngineException(
                ErrorKind.InvalidFilter,
                "A filter is a script block or a hashtable. Text is never run as script."
            ),
        };

    public void Write(PSObject result)
    {
        if (!_isWanted(result))
            return;
        if (arguments.OrderBy.Length > 0)
            _unsorted.Add(result);
        else
            Pass(result);
    }

    public void Finish()
    {
        if (_unsorted.Count > 0)
        {
            // Windows PowerShell has no stable sort.
            string stable = typeof(PSObject).Assembly.GetName().Version!.Major >= 7 ? "-Stable" : "";
            var sort = ScriptBlock.Create(
                $@"$args[0] | Microsoft.PowerShell.Utility\Sort-Object -Property $args[1] -Descending:$args[2] {stable}"
            );
            foreach (PSObject result in sort.Invoke(_unsorted, arguments.OrderBy, arguments.Descending))
                Pass(result);
        }

        _selection?.End();
    }

    public void Dispose() => _selection?.Dispose();

    private static Func<PSObject, bool> Passes(ScriptBlock block, Func<PSObject, object?> run) =>
        item =>
        {
            try
            {
                return LanguagePrimitives.IsTrue(run(item));
            }
            catch (Exception error) when (UserScript.IsScriptError(error))
            {
                throw UserScript.Failure(ErrorKind.InvalidFilter, $"The filter {{{block}}} failed", error);
            }
        };

    private static bool HasValue(PSObject item, string name, object? wanted)
    {
        var entries = item.BaseObject as IDictionary;
        if (entries?.Contains(name) != true && item.Properties[name] is null)
            throw new EngineException(ErrorKind.ColumnNotFound, $"An object has no property {Wording.Quote(name)} for the filter to test.")
            {
                Column = name,
            };
        object? value = entries?.Contains(name) == true ? entries[name] : item.Properties[name].Value;
        return (LanguagePrimitives.GetEnumerable(wanted) ?? new[] { wanted })
            .Cast<object?>()
            .Any(choice => LanguagePrimitives.Equals(value, choice, ignoreCase: true, CultureInfo.InvariantCulture));
    }

    private void Pass(PSObject result)
    {
        if (IsFull)
            return;
        _passed++;
        if (_passed <= arguments.Skip)
            return;
        if (arguments.Property is null)
            command.WriteObject(result);
        else
            (_selection ??= BeginSelecting()).Process(result);
    }

    private SteppablePipeline BeginSelecting()
    {
        SteppablePipeline selection = ScriptBlock
            .Create(@"param($Property) Microsoft.PowerShell.Utility\Select-Object -Property $Property")
            .GetSteppablePipeline(CommandOrigin.Internal, [arguments.Property]);
        selection.Begin(command);
        return selection;
    }
}
