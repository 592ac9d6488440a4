using System.Management.Automation;
using System.Management.Automation.Language;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>
/// Reads a script block into a filter tree. Whatever is not certain to mean the same in the engine is left to PowerShell.
/// </summary>
internal sealed class BlockTranslator(UserScript scripts, ScriptBlock block, RecordShape whole, Constants constants)
{
    private readonly TableSchema _schema = whole.Schema;

    public TableSchema Schema => _schema;

    /// <param name="neighbours">Script that runs between one record and the next.</param>
    public Filter Translate(IReadOnlyList<SetScript> neighbours)
    {
        RequireColumns();
        if (!UserScript.CanMakePieces || Syntax.StatementsOf(block.Ast) is not [StatementAst only])
            return InTurn(block);

        ExpressionAst? expression = Syntax.ExpressionOf(only);
        if (constants.Probe is not null)
            return expression is null ? InTurn(block) : Condition(expression, 0);

        bool standsAlone = constants.Safety.IsSafe(block.Ast) && !neighbours.Any(neighbour => neighbour.IsEntangledWith(block));
        if (expression is not null)
            return standsAlone ? Whole(expression) : NarrowedInTurn(Syntax.WithoutBrackets(expression));

        var reader = new FormulaReader(block, this, constants);
        return standsAlone && !Syntax.SetsMatches(only) && reader.ReadBlock() is { } formula
            ? new Filter.Computed(formula, InTurn(block) with { HasEffects = false }) { IsCurrent = reader.Watch(only) }
            : InTurn(block);
    }

    /// <summary>A misspelt column would read as null, and quietly match or overwrite the wrong records.</summary>
    public void RequireColumns()
    {
        foreach (MemberExpressionAst read in Syntax.PropertiesRead(block.Ast))
            ColumnOf(read);
    }

    /// <summary>The column that $_.Name or $_.$name stands for. A name that is no column is an error.</summary>
    public Column? ColumnOf(ExpressionAst node)
    {
        if (
            node is not MemberExpressionAst { Static: false, Member: ExpressionAst member } access
            || node is InvokeMemberExpressionAst
            || !Syntax.IsCurrentItem(access.Expression)
        )
            return null;
        return constants.TryGet(member, out object? name)
            ? Syntax.ColumnNamed(LanguagePrimitives.ConvertTo<string>(name), node, _schema)
            : null;
    }

    /// <summary>A filter that needs no script, and lets through at least the records for which a part has this answer.</summary>
    public Filter AtLeast(ExpressionAst part, bool answer)
    {
        if (!UserScript.CanMakePieces || !constants.Safety.IsSafe(part))
            return Filter.True;
        Filter filter = Condition(part, 1);
        return (answer ? filter : new Filter.Not(filter)).Assuming(externalsHold: true);
    }

    private Filter.External InTurn(ScriptBlock script) =>
        External(script.ToString().Trim(), scripts.ForEach(script)) with
        {
            HasEffects = true,
        };

    /// <summary>
    /// Script that may change things must meet the records that Where-Object would give it, in that order. Only the safe
    /// conditions at the start of an -and can rule records out before it, for as long as their variables keep their values.
    /// </summary>
    private Filter NarrowedInTurn(ExpressionAst expression)
    {
        List<ExpressionAst> conditions = Syntax.Chain(expression, TokenKind.And);
        var watch = new Watch(scripts, block, constants);
        List<Filter> leading = [];
        foreach (ExpressionAst condition in Syntax.CanBeCopied(expression) ? conditions : [])
        {
            if (Syntax.SetsMatches(condition) || !constants.Safety.IsSafe(condition))
                break;
            Filter filter = Condition(condition, 1);
            if (filter.HasExternalPart || !watch.TryAdd(condition))
                break;
            leading.Add(filter);
            if (filter is Filter.Constant { Value: false })
                return filter;
        }

        Filter.External entire = InTurn(block);
        if (leading.Count == 0)
            return entire;

        string text = string.Join(
            " -and ",
            conditions.Skip(leading.Count).Select(condition => condition.Extent.Text).DefaultIfEmpty("$true")
        );
        Filter.External last = External(text, scripts.ForEach(UserScript.Copy(block, $"[bool]({text}\n)")));
        return new Filter.All([.. leading, last with { HasEffects = true, Proviso = new(watch.SeesNoChange, entire.Test) }]);
    }

    /// <summary>What a block gives is unrolled and then judged, so an empty set is false there, though under -and it is true.</summary>
    private Filter Whole(ExpressionAst bracketed)
    {
        ExpressionAst node = Syntax.WithoutBrackets(bracketed);
        if (Syntax.GivesNoCollection(node) || ColumnOf(node) is { Type.IsOrdered: true })
            return Condition(node, 0);
        if (constants.TryGet(node, out object? value) && LanguagePrimitives.GetEnumerable(value) is null)
            return Condition(node, 0);

        var reader = new FormulaReader(block, this, constants);
        Filter.External piece = Piece(node, isUnrolled: true);
        return reader.ReadBlock() is { } formula ? new Filter.Computed(formula, piece) { IsCurrent = reader.Watch(node) } : piece;
    }

    private Filter Condition(ExpressionAst bracketed, int depth)
    {
        ExpressionAst node = Syntax.WithoutBrackets(bracketed);
        Filter? filter =
            depth >= Limits.FilterDepth
                ? null
                : node switch
                {
                    UnaryExpressionAst { TokenKind: TokenKind.Not or TokenKind.Exclaim } not => new Filter.Not(
                        Condition(not.Child, depth + 1)
                    ),
                    BinaryExpressionAst { Operator: TokenKind.And or TokenKind.Or } junction => Junction(junction, depth + 1),
                    BinaryExpressionAst { Operator: TokenKind.Xor } either => new Filter.Either(
                        Condition(either.Left, depth + 1),
                        Condition(either.Right, depth + 1)
                    ),
                    _ when constants.TryGet(node, out object? value) => new Filter.Constant(LanguagePrimitives.IsTrue(value)),
                    BinaryExpressionAst binary
                        when Operators.Describe(binary.Operator) is { } operation
                            && OperandOf(binary.Left) is { } left
                            && OperandOf(binary.Right) is { } right => Comparisons.Translate(operation, left, right),
                    _ => ColumnOf(node) is { Type.IsOrdered: true } column ? new Filter.IsTruthy(column.Id) : null,
                };
        return filter ?? Computed(node);
    }

    /// <summary>A chain of one operator as one node. Nothing after a constant that decides it is worked out.</summary>
    private Filter Junction(BinaryExpressionAst chain, int depth)
    {
        var operands = new Queue<ExpressionAst>(Syntax.Chain(chain, chain.Operator));
        List<Filter> parts = [];
        bool isOr = chain.Operator == TokenKind.Or;
        while (operands.Count > 0 && !(parts.Count > 0 && ValueOf(parts[^1]) == isOr))
            parts.Add(Condition(operands.Dequeue(), depth));

        // An optional condition, as in (-not $site -or $_.Site -eq $site), must not keep the planner from its index.
        parts.RemoveAll(part => ValueOf(part) == !isOr);
        if (parts is [Filter only])
            return only;
        return isOr ? new Filter.Any([.. parts]) : new Filter.All([.. parts]);

        static bool? ValueOf(Filter filter) =>
            filter is Filter.Constant constant ? constant.Value
            : filter is Filter.Not not ? !ValueOf(not.Part)
            : null;
    }

    private Operand? OperandOf(ExpressionAst node)
    {
        if (ColumnOf(Syntax.WithoutBrackets(node)) is { } column)
            return new(column, null);
        return constants.TryGet(node, out object? value) ? new(null, value) : null;
    }

    private Filter Computed(ExpressionAst node)
    {
        var reader = new FormulaReader(block, this, constants);
        return constants.Probe is null && reader.Read(node) is { } formula
            ? new Filter.Computed(formula, Piece(node)) { IsCurrent = reader.Watch(node) }
            : Piece(node);
    }

    /// <summary>A part for PowerShell to run, with the values in it that do not depend on the record already worked out.</summary>
    private Filter.External Piece(ExpressionAst node, bool isUnrolled = false)
    {
        Dictionary<string, object?> variables = [];
        string text = $"{(isUnrolled ? "" : "!!")}({constants.Fill(node, variables)}\n)";
        return External(node.Extent.Text, scripts.PieceForEach(block, text, variables));
    }

    private Filter.External External(string text, Func<PSObject, object?> run) =>
        new(
            text,
            record =>
            {
                try
                {
                    return LanguagePrimitives.IsTrue(run(whole.ToRecord(null, record)));
                }
                catch (Exception error) when (UserScript.IsScriptError(error))
                {
                    throw UserScript.Failure(
                        ErrorKind.InvalidFilter,
                        $"Table '{_schema.Name}', {_schema.Identify(record)}: the filter {{ {text} }} failed",
                        error
                    );
                }
            }
        );
}
