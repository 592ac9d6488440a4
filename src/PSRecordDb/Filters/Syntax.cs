using System.Management.Automation.Language;
using PSRecordDb.Engine.Catalog;

namespace PSRecordDb.Filters;

/// <summary>Questions about the shape of a script block that need nothing run.</summary>
internal static class Syntax
{
    private static readonly HashSet<string> TiedToTheBlock = new(
        [
            "Matches",
            "args",
            "input",
            "this",
            "MyInvocation",
            "PSScriptRoot",
            "PSCommandPath",
            "PSBoundParameters",
            "?",
            "LASTEXITCODE",
            "Error",
            "switch",
        ],
        StringComparer.OrdinalIgnoreCase
    );

    private static readonly HashSet<string> SetTheirOwnItem = new(
        [
            "ForEach-Object",
            "%",
            "foreach",
            "Where-Object",
            "?",
            "where",
            "Sort-Object",
            "Select-Object",
            "select",
            "Group-Object",
            "group",
            "Measure-Object",
            "Get-RdbRecord",
            "Measure-RdbRecord",
        ],
        StringComparer.OrdinalIgnoreCase
    );

    public static bool IsCurrentItem(Ast node) =>
        node is VariableExpressionAst variable && NameOf(variable).ToUpperInvariant() is "_" or "PSITEM";

    public static ExpressionAst WithoutBrackets(ExpressionAst node) =>
        node is ParenExpressionAst brackets && ExpressionOf(brackets.Pipeline) is { } inner ? WithoutBrackets(inner) : node;

    /// <summary>The block's one expression, if its pieces mean the same when run apart. Otherwise null.</summary>
    public static ExpressionAst? SoleExpression(Ast block)
    {
        if (
            block
            is not ScriptBlockAst
            {
                ParamBlock: null,
                BeginBlock: null,
                ProcessBlock: null,
                EndBlock: { Unnamed: true, Traps: null, Statements: [StatementAst statement] }
            }
        )
            return null;
        return block.Find(KeepsState, searchNestedScriptBlocks: true) is null
            ? ExpressionOf(statement is ReturnStatementAst returned ? returned.Pipeline : statement)
            : null;
    }

    /// <summary>The uses of $_ below a node that mean the same item as $_ at the node itself.</summary>
    public static IEnumerable<Ast> UsesOfCurrentItem(Ast root) =>
        root.FindAll(IsCurrentItem, searchNestedScriptBlocks: true).Where(use => !IsRebound(use, root));

    /// <summary>The places where a block itself, not one inside it, reads a property of $_.</summary>
    public static IEnumerable<MemberExpressionAst> PropertiesRead(Ast block) =>
        UsesOfCurrentItem(block)
            .Where(use => !IsInsideBlock(use, block))
            .Select(use => use.Parent is MemberExpressionAst read and not InvokeMemberExpressionAst && read.Expression == use ? read : null)
            .OfType<MemberExpressionAst>();

    /// <summary>Whether the block gives a variable its value, so that it cannot be looked up beforehand.</summary>
    public static bool Sets(Ast block, VariableExpressionAst variable) =>
        block.Find(
            node =>
                node is VariableExpressionAst other
                && NameOf(other).Equals(NameOf(variable), StringComparison.OrdinalIgnoreCase)
                && other.Parent is not MemberExpressionAst,
            searchNestedScriptBlocks: true
        )
            is not null
        || TiedToTheBlock.Contains(NameOf(variable));

    /// <summary>Null for the members that every object has.</summary>
    public static Column? ColumnNamed(string name, Ast where, TableSchema schema) =>
        Names.IsReserved(name) ? null
        : schema.Find(name) is int position and >= 0 ? schema.Columns[position]
        : throw schema.NoSuchColumn(name).At($"{where.Extent.Text} on line {where.Extent.StartLineNumber}: ", "");

    private static bool IsInsideBlock(Ast node, Ast root)
    {
        while (node != root && (node is not (ScriptBlockExpressionAst or FunctionDefinitionAst) || IsCalledOnTheSpot(node)))
            node = node.Parent;
        return node != root;
    }

    private static bool IsCalledOnTheSpot(Ast block) =>
        block.Parent is CommandAst { Parent: PipelineAst pipeline } call
        && call.CommandElements[0] == block
        && pipeline.PipelineElements[0] == call;

    private static string NameOf(VariableExpressionAst variable) =>
        variable.VariablePath.UserPath[(variable.VariablePath.UserPath.IndexOf(':') + 1)..];

    private static ExpressionAst? ExpressionOf(StatementAst? statement) =>
        statement is PipelineAst { PipelineElements: [CommandExpressionAst { Redirections.Count: 0 } only] }
        && !statement.Extent.Text.EndsWith("&", StringComparison.Ordinal)
            ? only.Expression
            : null;

    private static bool KeepsState(Ast node) =>
        (node is CommandParameterAst parameter && FillsVariable(parameter.ParameterName))
        || node
            is AssignmentStatementAst
                or ForEachStatementAst
                or UnaryExpressionAst
            {
                TokenKind: TokenKind.PlusPlus or TokenKind.MinusMinus or TokenKind.PostfixPlusPlus or TokenKind.PostfixMinusMinus
            }
        || (node is ConvertExpressionAst cast && cast.Type.TypeName.Name.Equals("ref", StringComparison.OrdinalIgnoreCase))
        || (node is VariableExpressionAst variable && TiedToTheBlock.Contains(NameOf(variable)));

    private static bool FillsVariable(string parameter) =>
        parameter.ToUpperInvariant() is var name && (name is "OV" or "EV" or "WV" or "IV" or "PV" || name.Contains("VAR"));

    private static bool IsRebound(Ast use, Ast root)
    {
        for (Ast node = use; node != root; node = node.Parent)
        {
            if (node is CatchClauseAst or TrapStatementAst || (node.Parent is SwitchStatementAst choice && node != choice.Condition))
                return true;
            if (node is not ScriptBlockExpressionAst)
                continue;
            if (node.Parent is CommandAst command && command.GetCommandName() is { } name && SetTheirOwnItem.Contains(name))
                return true;
            if (
                node.Parent is InvokeMemberExpressionAst { Member: StringConstantExpressionAst method }
                && method.Value.ToUpperInvariant() is "WHERE" or "FOREACH"
            )
                return true;
        }

        return false;
    }
}
