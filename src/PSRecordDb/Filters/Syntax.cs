using System.Management.Automation.Language;
using System.Text;
using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Filters;

internal sealed record Replacement(Ast Node, string Text);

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

    private static readonly string[] VariableParameters =
    [
        "OUTVARIABLE",
        "ERRORVARIABLE",
        "WARNINGVARIABLE",
        "INFORMATIONVARIABLE",
        "PIPELINEVARIABLE",
    ];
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

    /// <summary>Null unless the block is one expression.</summary>
    public static ExpressionAst? SoleExpression(Ast block) =>
        StatementsOf(block) is [StatementAst statement] ? ExpressionOf(statement) : null;

    /// <summary>Null for a block with parameters, traps or named parts.</summary>
    public static IList<StatementAst>? StatementsOf(Ast block) =>
        block is ScriptBlockAst { ParamBlock: null, BeginBlock: null, ProcessBlock: null, EndBlock: { Unnamed: true, Traps: null } body }
            ? body.Statements
            : null;

    /// <summary>The operands of a chain of one operator, from the left.</summary>
    public static List<ExpressionAst> Chain(ExpressionAst node, TokenKind link)
    {
        List<ExpressionAst> operands = [];
        while (node is BinaryExpressionAst binary && binary.Operator == link)
        {
            operands.Add(binary.Right);
            node = binary.Left;
        }

        operands.Add(node);
        operands.Reverse();
        return operands;
    }

    public static bool IsLiteral(ExpressionAst node, out object? value)
    {
        string? name = (node as VariableExpressionAst)?.VariablePath.UserPath.ToUpperInvariant();
        value = name is "TRUE" or "FALSE" ? name == "TRUE" : (node as ConstantExpressionAst)?.Value;
        return node is ConstantExpressionAst || name is "NULL" or "TRUE" or "FALSE";
    }

    /// <summary>The operation, command or statement that takes a node's value.</summary>
    public static Ast UserOf(Ast node)
    {
        if (node.Parent is not CommandExpressionAst { Parent: PipelineAst { PipelineElements.Count: 1 } pipeline })
            return node.Parent;
        return pipeline.Parent switch
        {
            ParenExpressionAst brackets => UserOf(brackets),
            StatementBlockAst { Parent: ExpressionAst enclosing } => enclosing,
            _ => pipeline,
        };
    }

    public static bool IsArgumentOfMethod(Ast node) =>
        UserOf(node) is InvokeMemberExpressionAst call
        && call.Arguments?.Any(argument => argument == node || WithoutBrackets(argument) == node) == true;

    public static bool IsInText(Ast part, Ast root) =>
        part != root && (part.Parent is ExpandableStringExpressionAst || IsInText(part.Parent, root));

    /// <param name="replacements">In the order of the text, and not overlapping.</param>
    public static string Rewrite(Ast root, IEnumerable<Replacement> replacements)
    {
        string source = root.Extent.Text;
        var text = new StringBuilder();
        int copied = 0;
        foreach (Replacement replacement in replacements)
        {
            text.Append(source[copied..(replacement.Node.Extent.StartOffset - root.Extent.StartOffset)]).Append(replacement.Text);
            copied = replacement.Node.Extent.EndOffset - root.Extent.StartOffset;
        }

        return text.Append(source[copied..]).ToString();
    }

    /// <summary>Whether the variable means something else in a copy of the block's text, or changes from record to record.</summary>
    public static bool IsTiedToTheBlock(VariableExpressionAst variable) => TiedToTheBlock.Contains(NameOf(variable));

    public static bool IsMatches(VariableExpressionAst variable) => Names.Same(NameOf(variable), "Matches");

    /// <summary>Whether some block in the script has a parameter of the variable's name.</summary>
    public static bool IsParameter(VariableExpressionAst variable, Ast script) =>
        SharesVariable(variable, script, use => use.Parent is ParameterAst);

    public static bool ReadsEarlierMatches(Ast script) => !SetsMatches(script) && Variables(script).Any(IsMatches);

    /// <summary>Whether the variable describes the call of the function or method that a block was written in.</summary>
    public static bool IsOfTheCall(VariableExpressionAst variable) =>
        NameOf(variable).ToUpperInvariant() is "PSBOUNDPARAMETERS" or "PSCMDLET" or "THIS";

    /// <summary>Whether the operator's result is a single value, or an array that is as true or false as its items are together.</summary>
    public static bool GivesNoCollection(ExpressionAst node) =>
        node is UnaryExpressionAst or BinaryExpressionAst { Operator: TokenKind.And or TokenKind.Or or TokenKind.Xor }
        || (node is BinaryExpressionAst binary && Operators.Describe(binary.Operator) is not null);

    /// <summary>Whether a copy of the script's text, run in the same scope, does the same.</summary>
    public static bool CanBeCopied(Ast script) => !Variables(script).Any(variable => IsTiedToTheBlock(variable) && !IsMatches(variable));

    /// <summary>Whether a variable has the value that it had before the block ran.</summary>
    public static bool ComesFromOutside(VariableExpressionAst variable, Ast block)
    {
        if (IsCurrentItem(variable) || IsLiteral(variable, out _) || ReadsAssigned(variable, block))
            return false;
        return IsMatches(variable) ? !SetsMatches(block) : !IsTiedToTheBlock(variable);
    }

    public static bool SetsMatches(Ast script) =>
        script.Find(
            node => node is BinaryExpressionAst binary && Operators.Describe(binary.Operator)?.Kind == OperatorKind.Match,
            searchNestedScriptBlocks: true
        )
            is not null;

    /// <summary>Whether some script reads a variable that other script assigns.</summary>
    public static bool ReadsAssigned(Ast reader, Ast writer) => SharesVariable(reader, writer, IsAssigned);

    /// <summary>Whether some script reads a variable that other script assigns, assigns into, calls a method of or hands to one.</summary>
    public static bool ReadsChanged(Ast reader, Ast writer) => SharesVariable(reader, writer, IsChanged);

    public static bool IsCounting(UnaryExpressionAst unary) =>
        unary.TokenKind is TokenKind.PlusPlus or TokenKind.MinusMinus or TokenKind.PostfixPlusPlus or TokenKind.PostfixMinusMinus;

    /// <summary>?. and ?[, which Windows PowerShell's syntax tree does not have.</summary>
    public static bool IsNullConditional(ExpressionAst node) =>
        node is MemberExpressionAst or IndexExpressionAst && node.GetType().GetProperty("NullConditional")?.GetValue(node) is true;

    /// <summary>The condition and the two values of ?:, or null for any other node.</summary>
    public static IEnumerable<ExpressionAst>? PartsOfTernary(Ast node) =>
        node.GetType().Name == "TernaryExpressionAst"
            ? node.FindAll(part => part.Parent == node, searchNestedScriptBlocks: false)
                .Cast<ExpressionAst>()
                .OrderBy(part => part.Extent.StartOffset)
            : null;

    /// <summary>Whether a node is a cast among a method's arguments, where it has a say in which overload is called.</summary>
    public static bool ChoosesOverload(Ast node) =>
        node is ExpressionAst argument && node.Parent is InvokeMemberExpressionAst && WithoutBrackets(argument) is ConvertExpressionAst;

    public static bool Returns(Ast script) => script.Find(node => node is ReturnStatementAst, searchNestedScriptBlocks: false) is not null;

    public static bool IsJob(PipelineAst pipeline) => pipeline.Extent.Text.EndsWith("&", StringComparison.Ordinal);

    public static bool FillsVariable(CommandParameterAst parameter) =>
        parameter.ParameterName.ToUpperInvariant() is var name
        && (
            name is "OV" or "EV" or "WV" or "IV" or "PV"
            || name.Contains("V") && Array.Exists(VariableParameters, full => full.StartsWith(name, StringComparison.Ordinal))
        );

    /// <summary>The uses of $_ below a node that mean the same item as $_ at the node itself.</summary>
    public static IEnumerable<Ast> UsesOfCurrentItem(Ast root) =>
        root.FindAll(IsCurrentItem, searchNestedScriptBlocks: true).Where(use => !IsRebound(use, root));

    /// <summary>The places where a block itself, not one inside it, reads a property of $_.</summary>
    public static IEnumerable<MemberExpressionAst> PropertiesRead(Ast block) =>
        UsesOfCurrentItem(block)
            .Where(use => !IsInsideBlock(use, block))
            .Select(use => use.Parent is MemberExpressionAst read and not InvokeMemberExpressionAst && read.Expression == use ? read : null)
            .OfType<MemberExpressionAst>();

    /// <summary>Null for the members that every object has.</summary>
    public static Column? ColumnNamed(string name, Ast where, TableSchema schema)
    {
        if (Names.IsReserved(name))
            return null;
        return schema.Find(name) is int position and >= 0
            ? schema.Columns[position]
            : throw schema.NoSuchColumn(name).At(new() { Part = $"{where.Extent.Text} on line {where.Extent.StartLineNumber}" });
    }

    public static bool IsInsideBlock(Ast node, Ast root)
    {
        while (node != root && (node is not (ScriptBlockExpressionAst or FunctionDefinitionAst) || IsCalledOnTheSpot(node)))
            node = node.Parent;
        return node != root;
    }

    private static bool IsCalledOnTheSpot(Ast block) =>
        block.Parent is CommandAst { Parent: PipelineAst pipeline } call
        && call.CommandElements[0] == block
        && pipeline.PipelineElements[0] == call;

    public static string NameOf(VariableExpressionAst variable) =>
        variable.VariablePath.UserPath[(variable.VariablePath.UserPath.IndexOf(':') + 1)..];

    public static ExpressionAst? ExpressionOf(StatementAst? statement) =>
        statement switch
        {
            ReturnStatementAst returned => ExpressionOf(returned.Pipeline),
            PipelineAst { PipelineElements: [CommandExpressionAst { Redirections.Count: 0 } only] } pipeline when !IsJob(pipeline) =>
                only.Expression,
            _ => null,
        };

    public static IEnumerable<VariableExpressionAst> Variables(Ast script) =>
        script.FindAll(node => node is VariableExpressionAst, searchNestedScriptBlocks: true).Cast<VariableExpressionAst>();

    private static bool SharesVariable(Ast reader, Ast writer, Func<Ast, bool> isWritten)
    {
        HashSet<string> read = new(
            Variables(reader).Where(variable => !IsCurrentItem(variable) && !IsLiteral(variable, out _)).Select(NameOf),
            StringComparer.OrdinalIgnoreCase
        );
        return read.Count > 0 && Variables(writer).Any(variable => read.Contains(NameOf(variable)) && isWritten(variable));
    }

    private static bool IsAssigned(Ast node) =>
        node.Parent switch
        {
            AssignmentStatementAst assignment => assignment.Left == node,
            ForEachStatementAst loop => loop.Variable == node,
            UnaryExpressionAst unary => IsCounting(unary),
            ConvertExpressionAst cast when Names.Same(cast.Type.TypeName.Name, "ref") => true,
            AttributedExpressionAst or ArrayLiteralAst => IsAssigned(node.Parent),
            _ => node.Parent is ParameterAst,
        };

    private static bool IsChanged(Ast node) =>
        node.Parent switch
        {
            InvokeMemberExpressionAst => true,
            CommandExpressionAst { Parent.Parent: ParenExpressionAst brackets } => IsChanged(brackets),
            MemberExpressionAst read => read.Expression == node && IsChanged(read),
            IndexExpressionAst element => element.Target == node && IsChanged(element),
            _ => IsAssigned(node),
        };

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
