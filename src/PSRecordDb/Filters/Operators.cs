using System.Management.Automation.Language;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Filters;

internal enum OperatorKind
{
    Compare,
    Like,
    Match,
    In,
    Contains,
}

internal sealed record Operation(OperatorKind Kind, bool CaseSensitive, bool Negated = false, Relation Relation = Relation.Equal);

/// <summary>A column, or else a constant.</summary>
internal sealed record Operand(Column? Column, object? Value);

internal static class Operators
{
    /// <summary>Null for an operator that the engine does not have.</summary>
    public static Operation? Describe(TokenKind token)
    {
        bool exact = TokenTraits.HasTrait(token, TokenFlags.CaseSensitiveOperator);
        return token switch
        {
            TokenKind.Ieq or TokenKind.Ceq => new(OperatorKind.Compare, exact),
            TokenKind.Ine or TokenKind.Cne => new(OperatorKind.Compare, exact, Negated: true),
            TokenKind.Ilt or TokenKind.Clt => new(OperatorKind.Compare, exact, Relation: Relation.Less),
            TokenKind.Ile or TokenKind.Cle => new(OperatorKind.Compare, exact, Relation: Relation.LessOrEqual),
            TokenKind.Igt or TokenKind.Cgt => new(OperatorKind.Compare, exact, Relation: Relation.Greater),
            TokenKind.Ige or TokenKind.Cge => new(OperatorKind.Compare, exact, Relation: Relation.GreaterOrEqual),
            TokenKind.Ilike or TokenKind.Clike => new(OperatorKind.Like, exact),
            TokenKind.Inotlike or TokenKind.Cnotlike => new(OperatorKind.Like, exact, Negated: true),
            TokenKind.Imatch or TokenKind.Cmatch => new(OperatorKind.Match, exact),
            TokenKind.Inotmatch or TokenKind.Cnotmatch => new(OperatorKind.Match, exact, Negated: true),
            TokenKind.Iin or TokenKind.Cin => new(OperatorKind.In, exact),
            TokenKind.Inotin or TokenKind.Cnotin => new(OperatorKind.In, exact, Negated: true),
            TokenKind.Icontains or TokenKind.Ccontains => new(OperatorKind.Contains, exact),
            TokenKind.Inotcontains or TokenKind.Cnotcontains => new(OperatorKind.Contains, exact, Negated: true),
            _ => null,
        };
    }
}
