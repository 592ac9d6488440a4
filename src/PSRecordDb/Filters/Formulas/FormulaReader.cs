using System.Collections;
using System.Globalization;
using System.Management.Automation;
using System.Management.Automation.Language;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>Reads script that is known to be safe into a formula. Null means that PowerShell must run it for every record.</summary>
internal sealed class FormulaReader(ScriptBlock block, BlockTranslator columns, Constants constants)
{
    private readonly List<Func<bool>> _watches = [];
    private readonly Dictionary<int, int> _columns = [];
    private bool _readsMembers;
    private int _depth;

    /// <summary>False where an if without an else must not be taken to give null.</summary>
    public bool TakesNothingForNull { get; init; } = true;

    private bool IsStrict => constants.Scope.IsStrict;

    public Formula? Read(ExpressionAst node) => Finish(node, Value(node));

    /// <summary>The whole block, if that is one expression or one if statement.</summary>
    public Formula? ReadBlock() =>
        Syntax.StatementsOf(block.Ast) is [StatementAst only] ? Finish(only, Statement(only, TakesNothingForNull)) : null;

    /// <summary>Tells whether what a formula has read from outside is still as it was. Null if nothing can change.</summary>
    public Func<bool>? Watch(Ast script)
    {
        List<Func<bool>> watches = [.. _watches, .. Sentinels.OfVariables(script, constants.Scope)];
        return watches.Count == 0 ? null : () => watches.TrueForAll(isCurrent => isCurrent());
    }

    private static Type? PlainType(Ast node) =>
        ((node as TypeExpressionAst)?.TypeName ?? (node as TypeConstraintAst)?.TypeName)?.GetReflectionType() is { } type
        && (
            type.IsPrimitive
            || type == typeof(string)
            || type == typeof(decimal)
            || type == typeof(DateTime)
            || type == typeof(DateTimeOffset)
            || type == typeof(TimeSpan)
            || type == typeof(Guid)
            || type == typeof(Version)
        )
            ? type
            : null;

    private static bool IsPlain(object? value) =>
        value is null or CultureInfo or Version or string || (value is ValueType && KnownSafe.IsImmutable(value.GetType()));

    private static Expression.Constant? Constant(object? given)
    {
        object? value = HostValues.Unwrap(given);

        // What a command gives for nothing is null to some operators, and an empty list to others.
        if ((value is null && given is PSObject) || KnownSafe.KeepsItsSpelling(given))
            return null;
        if (IsPlain(value))
            return new(value);
        object?[]? items = LanguagePrimitives.GetEnumerable(value)?.Cast<object?>().ToArray();
        bool arePlain =
            items is not null && Array.TrueForAll(items, item => IsPlain(HostValues.Unwrap(item)) && !KnownSafe.KeepsItsSpelling(item));
        return arePlain ? new(Array.ConvertAll(items!, HostValues.Unwrap)) : null;
    }

    private static Operator? OperatorOf(TokenKind token) =>
        token switch
        {
            TokenKind.Plus => Operator.Add,
            TokenKind.Minus => Operator.Subtract,
            TokenKind.Multiply => Operator.Multiply,
            TokenKind.Divide => Operator.Divide,
            TokenKind.Rem => Operator.Remainder,
            TokenKind.Band => Operator.BitAnd,
            TokenKind.Bor => Operator.BitOr,
            TokenKind.Bxor => Operator.BitXor,
            _ => null,
        };

    private Formula? Finish(Ast script, Expression? root)
    {
        if (root is null)
            return null;

        var formula = new Formula(script.Extent.Text, root, HostRules.Instance, _readsMembers && IsStrict) { Columns = _columns };
        try
        {
            formula.Bind(columns.Schema.FieldOf);
            return formula;
        }
        catch (EngineException)
        {
            // A bad pattern is an error only when, and if, a record gets to it.
            return null;
        }
    }

    private Expression? Statement(StatementAst statement, bool takesNothingForNull)
    {
        if (statement is not IfStatementAst choice)
            return Syntax.ExpressionOf(statement) is { } node && Value(node) is { } value ? new Expression.Output(value) : null;

        Expression? result = Branch(choice.ElseClause);
        foreach (Tuple<PipelineBaseAst, StatementBlockAst> clause in choice.Clauses.Reverse())
        {
            if (result is null || Syntax.ExpressionOf(clause.Item1) is not { } test || Value(test) is not { } condition)
                return null;
            result = Branch(clause.Item2) is { } whenTrue ? new Expression.Choice(condition, whenTrue, result) : null;
        }

        return result;

        Expression? Branch(StatementBlockAst? branch)
        {
            if (branch is null or { Statements.Count: 0 })
                return takesNothingForNull ? new Expression.Constant(null) : null;
            return branch is { Traps: null, Statements: [StatementAst only] } ? Statement(only, takesNothingForNull) : null;
        }
    }

    private Expression? Value(ExpressionAst bracketed)
    {
        ExpressionAst node = Syntax.WithoutBrackets(bracketed);

        // No record gets here, so any value will do.
        if (constants.IsSkipped(bracketed))
            return Expression.False;
        if (columns.ColumnOf(node) is { } column)
        {
            _columns[column.Id] = column.Id;
            return new Expression.ColumnValue(column.Id);
        }

        if (constants.TryGet(node, out object? value))
            return Constant(value);
        if (_depth == Limits.FilterDepth || Syntax.IsNullConditional(node))
            return null;

        _depth++;
        Expression? result = Operation(node);
        _depth--;
        return result;
    }

    private Expression[]? Values(IEnumerable<ExpressionAst>? nodes)
    {
        Expression?[] values = [.. (nodes ?? []).Select(Value)];
        return Array.IndexOf(values, null) < 0 ? (Expression[])values! : null;
    }

    private Expression? Operation(ExpressionAst node) =>
        node switch
        {
            BinaryExpressionAst binary => Binary(binary),
            UnaryExpressionAst { TokenKind: TokenKind.Not or TokenKind.Exclaim } not => Value(not.Child)?.Not(),
            UnaryExpressionAst { TokenKind: TokenKind.Minus } minus when Value(minus.Child) is { } operand => new Expression.Calculation(
                Operator.Subtract,
                new Expression.Constant(0),
                operand
            ),
            ConvertExpressionAst cast when PlainType(cast.Type) is { } type && Value(cast.Child) is { } operand => new Expression.Cast(
                type,
                operand,
                IsTentative: false
            ),
            InvokeMemberExpressionAst call => Call(call),
            MemberExpressionAst { Static: false } read => Member(read),
            IndexExpressionAst element => Element(element),
            SubExpressionAst { SubExpression: { Traps: null, Statements: [StatementAst only] } } when !Syntax.Returns(only) => Statement(
                only,
                takesNothingForNull: false
            ),
            ExpandableStringExpressionAst text => Expanded(text),
            _ => Syntax.PartsOfTernary(node) is { } parts && Values(parts) is [var condition, var whenTrue, var whenFalse]
                ? new Expression.Choice(condition, whenTrue, whenFalse)
                : null,
        };

    private Expression? Binary(BinaryExpressionAst node)
    {
        if (Value(node.Left) is not { } left)
            return null;

        if (node.Operator is TokenKind.As or TokenKind.Is or TokenKind.IsNot)
            return PlainType(node.Right) is { } type ? ByType(node.Operator, left, type) : null;
        if (node.Operator == TokenKind.Format)
        {
            ExpressionAst arguments = Syntax.WithoutBrackets(node.Right);
            return
                left is Expression.Constant { Value: string format }
                && Values((arguments as ArrayLiteralAst)?.Elements ?? new([arguments])) is { } values
                ? new Expression.Formatting(format, values)
                : null;
        }

        if (Value(node.Right) is not { } right)
            return null;
        if (OperatorOf(node.Operator) is Operator calculation)
            return new Expression.Calculation(calculation, left, right);
        if (Operators.Describe(node.Operator) is { } operation)
            return Compared(operation, left, right);

        bool caseSensitive = TokenTraits.HasTrait(node.Operator, TokenFlags.CaseSensitiveOperator);
        return (node.Operator, (right as Expression.Constant)?.Value) switch
        {
            (TokenKind.And, _) => new Expression.Choice(left, right.AsTruth(), Expression.False),
            (TokenKind.Or, _) => new Expression.Choice(left, Expression.True, right.AsTruth()),
            (TokenKind.Xor, _) => new Expression.Comparison(Relation.Equal, Negated: true, false, left.AsTruth(), right.AsTruth()),
            (TokenKind.Ireplace or TokenKind.Creplace, string pattern) => new Expression.Rewriting(pattern, "", caseSensitive, left),
            (TokenKind.Ireplace or TokenKind.Creplace, object?[] and [string pattern, string replacement]) => new Expression.Rewriting(
                pattern,
                replacement,
                caseSensitive,
                left
            ),
            (TokenKind.Isplit or TokenKind.Csplit, string pattern) => new Expression.Rewriting(pattern, null, caseSensitive, left),
            (TokenKind.Join, string { Length: > 0 } separator) => new Expression.Joining(left, separator),
            _ => node.Operator.ToString() == "QuestionQuestion" ? new Expression.Coalescing(left, right) : null,
        };
    }

    private static Expression ByType(TokenKind token, Expression operand, Type type) =>
        token switch
        {
            TokenKind.As => new Expression.Cast(type, operand, IsTentative: true),
            TokenKind.Is => new Expression.TypeTest(type, operand),
            _ => new Expression.TypeTest(type, operand).Not(),
        };

    private static Expression? Compared(Operation operation, Expression left, Expression right)
    {
        if (operation.Kind == OperatorKind.Compare)
            return new Expression.Comparison(operation.Relation, operation.Negated, operation.CaseSensitive, left, right);
        if (operation.Kind is OperatorKind.In or OperatorKind.Contains)
        {
            Expression test =
                operation.Kind == OperatorKind.In
                    ? new Expression.Membership(right, left, operation.CaseSensitive)
                    : new Expression.Membership(left, right, operation.CaseSensitive);
            return operation.Negated ? test.Not() : test;
        }

        PatternKind kind = operation.Kind == OperatorKind.Match ? PatternKind.Regex : PatternKind.Wildcard;
        return right is Expression.Constant { Value: string pattern }
            ? new Expression.Match(kind, pattern, operation.Negated, operation.CaseSensitive, left)
            : null;
    }

    private string? NameOf(MemberExpressionAst access) =>
        access.Member is ExpressionAst member
        && constants.TryGet(member, out object? given)
        && HostValues.Unwrap(given) is string name
        && !Names.IsReserved(name)
        && (access.Static || !KnownSafe.IsRedefined(name))
            ? name
            : null;

    private Expression.Member? Member(MemberExpressionAst read)
    {
        _readsMembers = true;
        return NameOf(read) is { } name && Value(read.Expression) is { } target ? new(target, name) : null;
    }

    private Expression? Element(IndexExpressionAst element)
    {
        _readsMembers = true;
        if (Value(element.Index) is not { } index)
            return null;
        if (!constants.TryGet(element.Target, out object? target))
            return Value(element.Target) is { } list ? new Expression.Element(list, index) : null;
        if (HostValues.Unwrap(target) is Array { Rank: 1 } or string)
            return Constant(target) is { } list ? new Expression.Element(list, index) : null;
        return Watched(target, Lookups.Entry(HostValues.Unwrap(target), IsStrict), index);
    }

    private Expression? Call(InvokeMemberExpressionAst call)
    {
        if (NameOf(call) is not { } name || Values(call.Arguments) is not { } arguments)
            return null;

        // Elsewhere a cast chooses the overload that its value would.
        if (name.ToUpperInvariant() is "MIN" or "MAX" && call.Arguments?.Any(Syntax.ChoosesOverload) == true)
            return null;
        if (call.Static)
        {
            Type? owner = (call.Expression as TypeExpressionAst)?.TypeName.GetReflectionType();
            return owner is not null && UserScript.HasFullLanguage(block) ? new Expression.StaticCall(owner, name, arguments) : null;
        }

        if (constants.TryGet(call.Expression, out object? collection) && HostValues.Unwrap(collection) is IEnumerable and not string)
            return arguments is [Expression key] ? Watched(collection, Lookups.Search(HostValues.Unwrap(collection), name), key) : null;
        return Value(call.Expression) is { } target ? new Expression.Call(target, name, arguments) : null;
    }

    private Expression.Lookup? Watched(object? collection, Func<object?, object?>? find, Expression key)
    {
        if (find is null || !UserScript.HasFullLanguage(block) && HostValues.Unwrap(collection) is not Hashtable)
            return null;
        _watches.Add(Sentinels.OfCollection((IEnumerable)HostValues.Unwrap(collection)!));
        return new(find, key);
    }

    /// <summary>PowerShell itself reads the text between the values, with a mark in the place of each.</summary>
    private Expression.Concatenation? Expanded(ExpandableStringExpressionAst text)
    {
        const string Mark = "PSRecordDbMark";
        string mark = Guid.NewGuid().ToString("N");
        string marked = Syntax.Rewrite(text, text.NestedExpressions.Select(part => new Replacement(part, $"${{{Mark}}}")));
        if (
            Values(text.NestedExpressions) is not { } values
            || HostValues.Unwrap(constants.Run(marked, new() { [Mark] = mark })?[0]) is not string expanded
            || expanded.Split([mark], StringSplitOptions.None) is not { } between
            || between.Length != values.Length + 1
        )
            return null;

        List<Expression> parts = [new Expression.Constant(between[0])];
        for (int i = 0; i < values.Length; i++)
            parts.AddRange([values[i], new Expression.Constant(between[i + 1])]);
        return new([.. parts]);
    }
}
