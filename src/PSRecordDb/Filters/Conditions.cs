using System.Management.Automation.Language;

namespace PSRecordDb.Filters;

/// <summary>The part that an expression plays in the logic of a filter's block.</summary>
internal static class Conditions
{
    /// <summary>Whether all that counts of a node's value is whether PowerShell takes it for true.</summary>
    public static bool IsTakenForTruth(Ast node, Ast block) =>
        Syntax.UserOf(node) switch
        {
            UnaryExpressionAst unary => IsNot(unary),
            BinaryExpressionAst { Operator: TokenKind.And or TokenKind.Or or TokenKind.Xor } => true,
            BinaryExpressionAst { Operator: TokenKind.As, Right: TypeExpressionAst type } => IsBool(type.TypeName),
            BinaryExpressionAst { ErrorPosition.Text: "??" } coalescing => IsTakenForTruth(coalescing, block),
            ConvertExpressionAst cast => IsBool(cast.Type.TypeName),
            SubExpressionAst enclosing => IsTakenForTruth(enclosing, block),
            PipelineAst statement => IsTestOrResult(statement, block),
            var user => Syntax.PartsOfTernary(user)?.First() is { } test && (IsWithin(node, test) || IsTakenForTruth(user, block)),
        };

    /// <summary>Whether a node stands under an odd number of -not.</summary>
    public static bool IsNegated(Ast node, Ast block) =>
        node != block && IsNegated(node.Parent, block) != (node.Parent is UnaryExpressionAst unary && IsNot(unary));

    /// <summary>The other operands of each -and and -or above a node, with the answer that each must give for the node to count.</summary>
    public static IEnumerable<(ExpressionAst Operand, bool Answer)> Beside(Ast node, Ast block)
    {
        for (; node != block; node = node.Parent)
        {
            if (node.Parent is not BinaryExpressionAst { Operator: TokenKind.And or TokenKind.Or } junction)
                continue;
            foreach (ExpressionAst operand in Syntax.Chain(junction.Left == node ? junction.Right : junction.Left, junction.Operator))
                yield return (operand, junction.Operator == TokenKind.And);
        }
    }

    public static bool IsWithin(Ast node, Ast whole) =>
        node.Extent.StartOffset >= whole.Extent.StartOffset && node.Extent.EndOffset <= whole.Extent.EndOffset;

    private static bool IsNot(UnaryExpressionAst unary) => unary.TokenKind is TokenKind.Not or TokenKind.Exclaim;

    private static bool IsBool(ITypeName type) => type.GetReflectionType() == typeof(bool);

    private static bool IsTestOrResult(Ast statement, Ast block) =>
        statement.Parent switch
        {
            IfStatementAst or WhileStatementAst => true,
            ReturnStatementAst returned => IsTestOrResult(returned, block),
            StatementBlockAst { Parent: IfStatementAst choice } => IsTestOrResult(choice, block),
            NamedBlockAst body => body.Parent == block,
            _ => false,
        };
}
