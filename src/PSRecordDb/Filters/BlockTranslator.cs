using System.Management.Automation;
using System.Management.Automation.Language;
using System.Text;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Filters;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>Reads a script block into a filter tree. Whatever is not certain to mean the same in the engine is left to PowerShell.</summary>
internal sealed class BlockTranslator(UserScript scripts, ScriptBlock block, RecordShape whole)
{
    private readonly TableSchema _schema = whole.Schema;
    private readonly Constants _constants = new(scripts, block);

    public Filter Translate()
    {
        bool hidesVariables =
            block.Ast.Find(
                node => node is VariableExpressionAst variable && scripts.IsPrivate(variable.VariablePath),
                searchNestedScriptBlocks: false
            )
            is not null;
        if (!UserScript.CanMakePieces || hidesVariables || Syntax.SoleExpression(block.Ast) is not { } expression)
        {
            RequireColumns();
            return External(block.ToString().Trim(), scripts.ForEach(block));
        }

        // Here any name can be worked out, as in $_.($prefix + 1).
        foreach (MemberExpressionAst read in Syntax.PropertiesRead(block.Ast))
            ColumnOf(read);
        return Condition(expression, 0);
    }

    /// <summary>A misspelt column would read as null, and quietly match or overwrite the wrong records.</summary>
    public void RequireColumns()
    {
        foreach (MemberExpressionAst read in Syntax.PropertiesRead(block.Ast))
        {
            bool isKnownNow = read.Member is VariableExpressionAst name
                ? UserScript.CanMakePieces && !Syntax.Sets(block.Ast, name) && !scripts.IsPrivate(name.VariablePath)
                : read.Member is StringConstantExpressionAst;
            if (isKnownNow)
                ColumnOf(read);
        }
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
                    _ when _constants.TryGet(node, out object? value) => new Filter.Constant(LanguagePrimitives.IsTrue(value)),
                    BinaryExpressionAst binary
                        when Operators.Describe(binary.Operator) is { } operation
                            && OperandOf(binary.Left) is { } left
                            && OperandOf(binary.Right) is { } right => Comparisons.Translate(operation, left, right),
                    _ => ColumnOf(node) is { Type.IsOrdered: true } column ? new Filter.IsTruthy(column.Id) : null,
                };
        return filter ?? Piece(node);
    }

    /// <summary>A chain of one operator as one node. Nothing after a constant that decides it is worked out.</summary>
    private Filter Junction(BinaryExpressionAst chain, int depth)
    {
        var operands = new Stack<ExpressionAst>();
        ExpressionAst first = chain;
        for (; first is BinaryExpressionAst link && link.Operator == chain.Operator; first = link.Left)
            operands.Push(link.Right);
        operands.Push(first);
        List<Filter> parts = [];
        bool isOr = chain.Operator == TokenKind.Or;
        while (operands.Count > 0 && !(parts.Count > 0 && ValueOf(parts[^1]) == isOr))
            parts.Add(Condition(operands.Pop(), depth));

        // An optional condition, as in (-not $site -or $_.Site -eq $site), must not keep the planner from its index.
        parts.RemoveAll(part => ValueOf(part) == !isOr);
        return parts is [Filter only] ? only
            : isOr ? new Filter.Any([.. parts])
            : new Filter.All([.. parts]);

        static bool? ValueOf(Filter filter) =>
            filter is Filter.Constant constant ? constant.Value
            : filter is Filter.Not not ? !ValueOf(not.Part)
            : null;
    }

    private Operand? OperandOf(ExpressionAst node) =>
        ColumnOf(Syntax.WithoutBrackets(node)) is { } column ? new(column, null)
        : _constants.TryGet(node, out object? value) ? new(null, value)
        : null;

    /// <summary>The column that $_.Name or $_.$name stands for. A name that is no column is an error.</summary>
    private Column? ColumnOf(ExpressionAst node)
    {
        if (
            node is not MemberExpressionAst { Static: false, Member: ExpressionAst member } access
            || node is InvokeMemberExpressionAst
            || !Syntax.IsCurrentItem(access.Expression)
        )
            return null;
        return _constants.TryGet(member, out object? name)
            ? Syntax.ColumnNamed(LanguagePrimitives.ConvertTo<string>(name), node, _schema)
            : null;
    }

    /// <summary>A part for PowerShell to run, with the values in it that do not depend on the record already worked out.</summary>
    private Filter.External Piece(ExpressionAst node)
    {
        Dictionary<string, object?> variables = [];
        var text = new StringBuilder();
        int start = node.Extent.StartOffset,
            copied = 0;
        foreach (
            ExpressionAst part in node.FindAll(IsWorthKeeping, searchNestedScriptBlocks: false)
                .Cast<ExpressionAst>()
                .OrderBy(part => part.Extent.StartOffset)
                .ThenByDescending(part => part.Extent.EndOffset)
        )
        {
            if (part.Extent.StartOffset - start < copied || IsInText(part, node) || !_constants.TryGet(part, out object? value))
                continue;
            string name = $"PSRecordDbValue{variables.Count}";
            variables[name] = value;
            text.Append(node.Extent.Text[copied..(part.Extent.StartOffset - start)]).Append("${").Append(name).Append('}');
            copied = part.Extent.EndOffset - start;
        }

        ScriptBlock piece = scripts.Piece(block, $"!!({text}{node.Extent.Text[copied..]}\n)");
        return External(node.Extent.Text, item => UserScript.Run(piece, item, variables));

        static bool IsWorthKeeping(Ast part) => part is ParenExpressionAst or SubExpressionAst or ArrayExpressionAst or MemberExpressionAst;

        static bool IsInText(Ast part, Ast root) =>
            part != root && (part.Parent is ExpandableStringExpressionAst || IsInText(part.Parent, root));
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
