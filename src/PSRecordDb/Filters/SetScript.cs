using System.Collections;
using System.Management.Automation;
using System.Management.Automation.Language;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Values;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>
/// A script block in -Set. PowerShell unrolls what a block gives, so that a list of one would become its item and an empty
/// one null. For a column that can hold lists, the expressions that end the block are therefore put in a box.
/// </summary>
internal sealed class SetScript
{
    private const string Box = "PSRecordDbResult";
    private const string BoxOfComma = "PSRecordDbList";
    private readonly Constants _constants;
    private readonly BlockTranslator _translator;
    private readonly Func<PSObject, object?> _run;
    private readonly ColumnType _type;

    public SetScript(UserScript scripts, ScriptBlock block, RecordShape shape, int position, Action<string> warn)
    {
        Block = block;
        Position = position;
        _type = shape.Schema.Columns[position].Type;
        _constants = new(scripts, block, shape.Schema);
        _translator = new(scripts, block, shape, _constants);
        _translator.RequireColumns();
        if (Syntax.StatementsOf(block.Ast) is [.., StatementAst last] && Endings(last).Any(AssignsToRecord))
        {
            string column = shape.Schema.Columns[position].Name;
            throw new EngineException(
                ErrorKind.InvalidValue,
                $"Table '{shape.Schema.Name}', -Set, column '{column}': the block ends in an assignment, "
                    + "which gives no value, so the column would become null."
            )
            {
                Table = shape.Schema.Name,
                Column = column,
                Outcome = Outcomes.NothingChanged,
                Remedy = "End it with the new value, as in { $_.Count + 1 } in place of { $_.Count += 1 }.",
            };
        }

        new Traps(scripts, block, shape, _translator, _constants).Warn(warn);
        if (_type.IsOrdered)
        {
            _run = scripts.ForEach(block);
            return;
        }

        Func<PSObject, IList<PSObject>> outputOf = scripts.OutputForEach(WithBoxedResults(block));
        _run = record => RunForList(record, outputOf);
    }

    public ScriptBlock Block { get; }

    /// <summary>Whether it only reads, so that nothing depends on when or how often it runs.</summary>
    public bool IsSafe => UserScript.CanMakePieces && _constants.Safety.IsSafe(Block.Ast);
    public int Position { get; }

    /// <summary>Whether it may read the $Matches that a filter sets, or changes a variable that the filter reads.</summary>
    public bool IsEntangledWith(ScriptBlock filter) =>
        Syntax.ReadsChanged(filter.Ast, Block.Ast) || (Syntax.SetsMatches(filter.Ast) && !_constants.Safety.IsSafe(Block.Ast));

    /// <summary>Null if PowerShell must run the block for every record.</summary>
    public Formula? ToFormula() => new FormulaReader(Block, _translator, _constants) { TakesNothingForNull = _type.IsOrdered }.ReadBlock();

    public object? Run(PSObject record) => _run(record);

    private object? RunForList(PSObject record, Func<PSObject, IList<PSObject>> outputOf)
    {
        bool holdsList = _type.Kind == DataType.Object && ((RdbRecord)record.BaseObject).GetValue(Position) is object?[];
        object? value = ValueOf(outputOf(record), holdsList);
        if (
            _type.Kind == DataType.Bytes
            && HostValues.Unwrap(value) is not byte[]
            && ItemsOf(value) is var items
            && items.Count > 0
            && items.TrueForAll(item => HostValues.Unwrap(item) is byte)
        )
            return items.Select(item => (byte)HostValues.Unwrap(item)!).ToArray();
        return value;
    }

    /// <param name="holdsList">The output of a pipeline or loop then makes a list again, however short it is.</param>
    private static object? ValueOf(IList<PSObject> output, bool holdsList)
    {
        if (output is [.., { BaseObject: Hashtable { Count: 1 } box }] && (box.ContainsKey(Box) || box.ContainsKey(BoxOfComma)))
        {
            object? result = box[Box] ?? box[BoxOfComma];
            if (output.Count > 1)
                return UserScript.Unwrap([.. output.Take(output.Count - 1), .. ItemsOf(result)]);
            return box.ContainsKey(BoxOfComma) && ItemsOf(result) is [var only] && IsList(only) ? only : result;
        }

        return holdsList && !(output is [var single] && IsList(single)) ? output.ToArray<object?>() : UserScript.Unwrap([.. output]);
    }

    private static bool IsList(object? value) => LanguagePrimitives.GetEnumerable(value) is not null;

    private static List<object?> ItemsOf(object? value)
    {
        if (LanguagePrimitives.GetEnumerable(value) is { } items)
            return [.. items.Cast<object?>()];
        return HostValues.Unwrap(value) is null ? [] : [value];
    }

    private static ScriptBlock WithBoxedResults(ScriptBlock block)
    {
        if (!UserScript.CanMakePieces || !Syntax.CanBeCopied(block.Ast) || Syntax.StatementsOf(block.Ast) is not [.., StatementAst last])
            return block;
        IEnumerable<StatementAst> returns = block
            .Ast.FindAll(node => node is ReturnStatementAst && !IsInExpression(node, block.Ast), searchNestedScriptBlocks: false)
            .Cast<StatementAst>();
        IEnumerable<Replacement> boxed = Endings(last)
            .Union(returns)
            .Select(Syntax.ExpressionOf)
            .OfType<ExpressionAst>()
            .Where(result => result is not UnaryExpressionAst unary || !Syntax.IsCounting(unary))
            .OrderBy(result => result.Extent.StartOffset)
            .Select(result => new Replacement(
                result,
                $"@{{ {(result is ArrayLiteralAst { Elements.Count: 1 } ? BoxOfComma : Box)} = ({result.Extent.Text}\n) }}"
            ));
        return UserScript.Copy(block, Syntax.Rewrite(((ScriptBlockAst)block.Ast).EndBlock, boxed));
    }

    private static bool AssignsToRecord(StatementAst statement)
    {
        Ast? target =
            Syntax.ExpressionOf(statement) is UnaryExpressionAst unary && Syntax.IsCounting(unary)
                ? unary.Child
                : (statement as AssignmentStatementAst)?.Left;
        return target is not null && Syntax.UsesOfCurrentItem(target).Any();
    }

    private static bool IsInExpression(Ast node, Ast root) => node != root && (node is ExpressionAst || IsInExpression(node.Parent, root));

    private static IEnumerable<StatementAst> Endings(StatementAst? last) =>
        last switch
        {
            null => [],
            IfStatementAst choice => choice
                .Clauses.Select(clause => clause.Item2)
                .Append(choice.ElseClause)
                .SelectMany(branch => Endings(branch?.Statements.LastOrDefault())),
            _ => [last],
        };
}
