using System.Management.Automation;
using System.Management.Automation.Language;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>The traps in one script block, wherever in it they stand.</summary>
internal sealed class Traps
{
    private readonly UserScript _scripts;
    private readonly ScriptBlock _block;
    private readonly RecordShape _shape;
    private readonly Constants _constants;
    private readonly RecordSource? _source;
    private readonly Dictionary<int, ColumnSurvey> _surveys = [];
    private readonly Dictionary<string, ScriptBlock> _corrected = [];
    private readonly List<Trap> _found = [];
    private readonly Trap[] _clear;

    /// <param name="source">The records that the block filters. Without it, only the traps that the columns' types show are found.</param>
    public Traps(
        UserScript scripts,
        ScriptBlock block,
        RecordShape shape,
        BlockTranslator translator,
        Constants constants,
        RecordSource? source = null
    )
    {
        _scripts = scripts;
        _block = block;
        _shape = shape;
        _constants = constants;
        _source = source;
        List<Trap> suspects = [];
        foreach (MemberExpressionAst read in Syntax.PropertiesRead(block.Ast))
        {
            if (!constants.IsSkipped(read) && translator.ColumnOf(read) is { } column)
                suspects.AddRange(Examine(read, column));
        }

        foreach (Trap suspect in suspects)
        {
            if ((suspect is DataTrap doubtful ? Confirm(doubtful, suspects, translator) : suspect) is { } trap)
                _found.Add(trap);
        }

        _clear = [.. _found.Where(trap => trap.HasClearMeaning).OrderBy(trap => trap.Node.Extent.StartOffset)];
    }

    public bool CanRefuse => _clear.Length > 0;

    public void Warn(Action<string> warn)
    {
        foreach (Trap trap in _found.GroupBy(trap => (trap.Column.Id, trap.GetType(), trap.HasClearMeaning)).Select(same => same.First()))
            warn(Describe(trap));
    }

    /// <summary>For a record that the block has matched, and that a command is about to change.</summary>
    public void RequireMeant(ReadOnlySpan<byte> record)
    {
        List<Replacement> corrections = [];
        Trap? misleading = null;
        foreach (Trap trap in _clear)
        {
            bool isCovered = corrections is [.., var last] && trap.Node.Extent.StartOffset < last.Node.Extent.EndOffset;
            if (isCovered || trap.Correction(_shape.Schema.FieldOf(trap.Column.Id).Read(record)) is not bool meant)
                continue;
            corrections.Add(new(trap.Node, $"({ValueText.Show(meant)})"));
            misleading ??= trap;
        }

        if (misleading is not null && !MatchesAsMeant(record, corrections))
        {
            throw new EngineException(
                ErrorKind.InvalidFilter,
                $"Nothing was changed, because the filter takes {_shape.Schema.Identify(record)}, "
                    + $"which it can hardly mean. {Describe(misleading)}"
            );
        }
    }

    private IEnumerable<Trap> Examine(ExpressionAst read, Column column)
    {
        bool isObject = column.Type.Kind == DataType.Object;
        bool mayHoldText = isObject || column.Type.IsText;
        if (Syntax.UserOf(read) is not BinaryExpressionAst node || Operators.Describe(node.Operator) is not { } operation)
        {
            if (mayHoldText && Conditions.IsTakenForTruth(read, _block.Ast))
                yield return new TruthTrap(read, column) { GoesBySample = !_scripts.StopsOnErrors };
            yield break;
        }

        bool isLeft = Syntax.WithoutBrackets(node.Left) == read;
        bool leads = isLeft != (operation.Kind == OperatorKind.In);
        bool isPattern = operation.Kind is OperatorKind.Like or OperatorKind.Match;
        bool orders = operation.Relation != Relation.Equal;
        bool mayMislead = isPattern ? isLeft && (isObject || IsDate(column)) : !column.Type.IsText || orders || !leads;
        if (!mayMislead || ValuesOf(isLeft ? node.Right : node.Left) is not { } values || (isPattern && values.Length != 1))
            yield break;

        // In $true -eq $_.Off, the bool on the left turns the text into a bool.
        if (mayHoldText && !leads && values is [bool, ..])
            yield return new TruthTrap(read, column) { GoesBySample = !_scripts.StopsOnErrors };

        Column? typed = isObject ? AsItsValues(column, values) : column;
        if (
            typed is not null
            && (isPattern ? IsDate(typed) : !typed.Type.IsText || orders)
            && new ComparisonTrap(node, operation, typed, values, leads) { IsInObjectColumn = isObject }.Explained() is { } trap
        )
            yield return trap;

        if (!mayHoldText || !orders || values is not [IComparable value and not (bool or char)] || !(leads || value is string))
            yield break;
        var ordering = new Ordering(node, operation, value, isLeft);
        if (isObject)
            yield return new StrayTrap(ordering, column, Conditions.IsNegated(node, _block.Ast));
        if (TextOrderTrap.Concerns(value))
            yield return new TextOrderTrap(ordering, column);

        static bool IsDate(Column column) => column.Type.Kind is DataType.DateTime or DataType.DateTimeOffset;
    }

    /// <summary>An operand's value, or its items. Null unless they can be worked out beforehand.</summary>
    private object?[]? ValuesOf(ExpressionAst operand) =>
        _constants.TryGet(operand, out object? value) && KnownSafe.IsInert(value)
            ? [.. (LanguagePrimitives.GetEnumerable(value) ?? new[] { value }).Cast<object?>().Select(HostValues.Unwrap)]
            : null;

    /// <summary>An object column as a column of the type that it holds. Null if it is not worth finding out, or there is none.</summary>
    private Column? AsItsValues(Column column, object?[] compared) =>
        Array.Exists(compared, value => value is string or double)
        && SurveyOf(column)?.Kind is > DataType.Null and < DataType.Bytes and not DataType.String and var kind
            ? column with
            {
                Type = ColumnType.Of(kind),
            }
            : null;

    private ColumnSurvey? SurveyOf(Column column)
    {
        if (_source is null)
            return null;
        return _surveys.TryGetValue(column.Id, out ColumnSurvey? survey) ? survey : _surveys[column.Id] = new(_source, column.Id);
    }

    /// <summary>
    /// Looks only at the records on which the test has a say, so that a filter that guards it is left in peace, and one that
    /// uses an index needs no scan. Another suspect is no guard, since two that mislead would hide each other.
    /// </summary>
    private Trap? Confirm(DataTrap trap, List<Trap> suspects, BlockTranslator translator)
    {
        if (SurveyOf(trap.Column) is not { } survey)
            return null;
        Filter[] conditions =
        [
            .. Conditions
                .Beside(trap.Node, _block.Ast)
                .Where(other => !suspects.Exists(suspect => Conditions.IsWithin(suspect.Node, other.Operand)))
                .SelectMany(other => translator.AtLeast(other.Operand, other.Answer).Conditions()),
        ];
        return trap.Confirmed(survey, conditions);
    }

    private string Describe(Trap trap) => $"Table '{_shape.Schema.Name}', in {trap.Node.Extent.Text}: {trap.Explanation}";

    /// <summary>Runs the block with the answers that were meant in place of the tests that mislead.</summary>
    private bool MatchesAsMeant(ReadOnlySpan<byte> record, List<Replacement> corrections)
    {
        string text = Syntax.Rewrite(_block.Ast, corrections);
        if (!_corrected.TryGetValue(text, out ScriptBlock? meant))
        {
            string braced = _block.Ast.Parent is null ? $"{{ {text}\n}}" : text;
            _corrected[text] = meant = _scripts.Piece(
                _block,
                $@"Microsoft.PowerShell.Core\ForEach-Object {braced} -WhatIf:$false -Confirm:$false -InputObject $_"
            );
        }

        try
        {
            return LanguagePrimitives.IsTrue(UserScript.Run(meant, _shape.ToRecord(null, record)));
        }
        catch (Exception error) when (UserScript.IsScriptError(error))
        {
            return false;
        }
    }
}
