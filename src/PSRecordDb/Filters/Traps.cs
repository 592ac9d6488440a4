using System.Management.Automation;
using System.Management.Automation.Language;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>The traps in one script block, wherever in it they stand.</summary>
internal sealed class Traps
{
    private const string Answers = "PSRecordDbMeant";
    private readonly UserScript _scripts;
    private readonly ScriptBlock _block;
    private readonly RecordShape _shape;
    private readonly List<Trap> _found = [];
    private readonly Trap[] _clear;

    public Traps(UserScript scripts, ScriptBlock block, RecordShape shape, BlockTranslator translator, Constants constants)
    {
        _scripts = scripts;
        _block = block;
        _shape = shape;
        foreach (MemberExpressionAst read in Syntax.PropertiesRead(block.Ast))
        {
            if (
                Syntax.UserOf(read) is BinaryExpressionAst node
                && !constants.IsSkipped(node)
                && translator.ColumnOf(read) is { } column
                && Examine(node, read, column, constants) is { } trap
            )
                _found.Add(trap);
        }

        _clear = [.. _found.Where(trap => trap.HasClearMeaning).OrderBy(trap => trap.Node.Extent.StartOffset)];
    }

    public bool CanRefuse => _clear.Length > 0;

    /// <summary>The block, with the answers that were meant in place of the comparisons.</summary>
    private ScriptBlock Meant
    {
        get
        {
            if (field is not null)
                return field;
            string text = Syntax.Rewrite(_block.Ast, _clear.Select((trap, i) => new Replacement(trap.Node, $"(${Answers}[{i}])")));
            string braced = _block.Ast.Parent is null ? $"{{ {text}\n}}" : text;
            field = _scripts.Piece(
                _block,
                $@"Microsoft.PowerShell.Core\ForEach-Object {braced} -WhatIf:$false -Confirm:$false -InputObject $_"
            );
            return field;
        }
    }

    public void Warn(Action<string> warn)
    {
        foreach (Trap trap in _found.GroupBy(trap => (trap.Column.Id, trap.HasClearMeaning)).Select(same => same.First()))
            warn(Describe(trap));
    }

    /// <summary>For a record that the block has matched, and that a command is about to change.</summary>
    public void RequireMeant(ReadOnlySpan<byte> record)
    {
        bool[] answers = new bool[_clear.Length];
        Trap? misleading = null;
        for (int i = 0; i < answers.Length; i++)
        {
            object? stored = _shape.Schema.FieldOf(_clear[i].Column.Id).Read(record);
            answers[i] = _clear[i].AsMeant(stored);
            if (answers[i] != _clear[i].AsWritten(stored))
                misleading ??= _clear[i];
        }

        if (misleading is not null && !MatchesAsMeant(record, answers))
        {
            throw new EngineException(
                ErrorKind.InvalidFilter,
                $"Nothing was changed, because the filter takes {_shape.Schema.Identify(record)}, "
                    + $"which it can hardly mean. {Describe(misleading)}"
            );
        }
    }

    private static Trap? Examine(BinaryExpressionAst node, ExpressionAst read, Column column, Constants constants)
    {
        if (Operators.Describe(node.Operator) is not { } operation)
            return null;
        bool isLeft = Syntax.WithoutBrackets(node.Left) == read;
        bool mayMislead = operation.Kind is OperatorKind.Like or OperatorKind.Match
            ? isLeft && column.Type.Kind is DataType.DateTime or DataType.DateTimeOffset
            : column.Type.Kind != DataType.Object && (!column.Type.IsText || operation.Relation != Relation.Equal);
        if (!mayMislead || !constants.TryGet(isLeft ? node.Right : node.Left, out object? other) || !KnownSafe.IsInert(other))
            return null;
        object?[] values = [.. (LanguagePrimitives.GetEnumerable(other) ?? new[] { other }).Cast<object?>().Select(HostValues.Unwrap)];
        if (values.Length != 1 && operation.Kind is OperatorKind.Like or OperatorKind.Match)
            return null;
        return new Trap(node, operation, column, values, ColumnLeads: isLeft != (operation.Kind == OperatorKind.In)).Explained();
    }

    private string Describe(Trap trap) => $"Table '{_shape.Schema.Name}', in {trap.Node.Extent.Text}: {trap.Explanation}";

    private bool MatchesAsMeant(ReadOnlySpan<byte> record, bool[] answers)
    {
        try
        {
            return LanguagePrimitives.IsTrue(UserScript.Run(Meant, _shape.ToRecord(null, record), [new(Answers, answers)]));
        }
        catch (Exception error) when (UserScript.IsScriptError(error))
        {
            return false;
        }
    }
}
