using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Expressions;

/// <summary>
/// A value that follows from a record, as plain data. It means what it means in PowerShell, to the type. For a record on which
/// that is not certain, failures included, it has no answer, and the host is asked.
/// </summary>
internal abstract record Expression
{
    /// <param name="Value">A single value, or an array of them.</param>
    internal sealed record Constant(object? Value) : Expression;

    internal sealed record ColumnValue(int Column) : Expression;

    internal sealed record Calculation(Operator Operator, Expression Left, Expression Right) : Expression;

    internal sealed record Comparison(Relation Relation, bool Negated, bool CaseSensitive, Expression Left, Expression Right) : Expression;

    /// <summary>-contains and -in.</summary>
    internal sealed record Membership(Expression List, Expression Item, bool CaseSensitive) : Expression;

    /// <summary>-like and -match.</summary>
    internal sealed record Match(PatternKind Kind, string Pattern, bool Negated, bool CaseSensitive, Expression Text) : Expression;

    /// <summary>-replace, or without a replacement -split.</summary>
    internal sealed record Rewriting(string Pattern, string? Replacement, bool CaseSensitive, Expression Text) : Expression;

    /// <summary>-f.</summary>
    internal sealed record Formatting(string Format, Expression[] Arguments) : Expression;

    /// <summary>Text in double quotes.</summary>
    internal sealed record Concatenation(Expression[] Parts) : Expression;

    /// <summary>-join.</summary>
    internal sealed record Joining(Expression List, string Separator) : Expression;

    /// <summary>if and ?:, and so also -and, -or, -xor and -not.</summary>
    internal sealed record Choice(Expression Condition, Expression WhenTrue, Expression WhenFalse) : Expression;

    /// <summary>??.</summary>
    internal sealed record Coalescing(Expression Left, Expression Right) : Expression;

    /// <summary>What a statement gives, which differs from its expression only for lists. Those are left to the host.</summary>
    internal sealed record Output(Expression Operand) : Expression;

    /// <param name="IsTentative">As -as, which gives null for what it cannot convert.</param>
    internal sealed record Cast(Type Type, Expression Operand, bool IsTentative) : Expression;

    /// <summary>-is.</summary>
    internal sealed record TypeTest(Type Type, Expression Operand) : Expression;

    /// <summary>A property, or an entry of an object.</summary>
    internal sealed record Member(Expression Target, string Name) : Expression;

    internal sealed record Element(Expression Target, Expression Index) : Expression;

    /// <summary>A method that only reads, of a type that never changes.</summary>
    internal sealed record Call(Expression Target, string Name, Expression[] Arguments) : Expression;

    internal sealed record StaticCall(Type Owner, string Name, Expression[] Arguments) : Expression;

    /// <summary>A search in one of the host's collections.</summary>
    /// <param name="Find">May be called on any thread, and may give <see cref="Value.NoAnswer"/> or <see cref="Value.Opaque"/>.</param>
    internal sealed record Lookup(Func<object?, object?> Find, Expression Key) : Expression;

    public static Expression True { get; } = new Constant(true);

    public static Expression False { get; } = new Constant(false);

    public Expression AsTruth() => new Choice(this, True, False);

    public Expression Not() => new Choice(this, False, True);
}

internal enum Operator
{
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    BitAnd,
    BitOr,
    BitXor,
}

/// <summary>An expression with all that it takes to evaluate it.</summary>
/// <param name="Text">As the user wrote it.</param>
/// <param name="IsStrict">A member or item that is not there may be an error, and not null.</param>
internal sealed record Formula(string Text, Expression Root, IHostRules Rules, bool IsStrict)
{
    /// <summary>For each column that the expression names, its id in the records that are read.</summary>
    public IReadOnlyDictionary<int, int> Columns { get; init; } = new Dictionary<int, int>();

    /// <summary>Each thread needs its own.</summary>
    public Evaluator Bind(Func<int, Field> fieldOf) => new ExpressionCompiler(id => fieldOf(Columns[id]), Rules, IsStrict).Compile(Root);
}

/// <summary>The host's own conversions and patterns, which may be used on any thread.</summary>
internal interface IHostRules
{
    /// <summary>False where the host fails.</summary>
    /// <param name="isTentative">As -as does it, which reads dates by the current culture.</param>
    bool TryConvert(object? value, Type type, bool isTentative, out object? converted);

    Func<string, bool> Wildcard(string pattern, bool caseSensitive);
}
