using System.Reflection;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Expressions;

/// <summary>Binds an expression to the fields of a layout. The commonest cases of a node are worked out without boxing.</summary>
internal sealed class ExpressionCompiler(Func<int, Field> fieldOf, IHostRules rules, bool isStrict)
{
    private readonly Coercion _coercion = new(rules);

    public Evaluator Compile(Expression expression) =>
        expression switch
        {
            Expression.Constant node => Constant(node.Value),
            Expression.ColumnValue node => ColumnValues.Of(fieldOf(node.Column)),
            Expression.Calculation node => Calculate(node),
            Expression.Comparison node => Compare(node),
            Expression.Choice node => Choose(Compile(node.Condition), Compile(node.WhenTrue), Compile(node.WhenFalse)),
            Expression.Coalescing node => Coalesce(Compile(node.Left), Compile(node.Right)),
            Expression.Output node => OnlySingle(Compile(node.Operand)),
            Expression.Member node => Member(node),
            Expression.Call node => Call(node),
            _ => CompileBoxed(expression),
        };

    private static Evaluator Constant(object? value) =>
        value switch
        {
            bool truth => [MethodImpl(Portable.Hot)] (_) => Value.Of(truth),
            int number => [MethodImpl(Portable.Hot)] (_) => Value.Of(number),
            long number => [MethodImpl(Portable.Hot)] (_) => Value.Of(number),
            _ => [MethodImpl(Portable.Hot)] (_) => Value.Unbox(value),
        };

    private static Evaluator Choose(Evaluator condition, Evaluator whenTrue, Evaluator whenFalse) =>
        [MethodImpl(Portable.Hot)]
    (record) =>
            condition(record).Truth switch
            {
                true => whenTrue(record),
                false => whenFalse(record),
                null => default,
            };

    private static Evaluator Coalesce(Evaluator left, Evaluator right) =>
        record =>
        {
            Value first = left(record);
            return first.Kind == ValueKind.Null ? right(record) : first;
        };

    private static Evaluator OnlySingle(Evaluator operand) =>
        [MethodImpl(Portable.Hot)]
    (record) =>
        {
            Value value = operand(record);
            return value.Kind != ValueKind.Boxed || Value.IsSingle(value.Box()) ? value : default;
        };

    /// <summary>A failure is the host's to report, in its own words.</summary>
    [MethodImpl(Portable.Hot)]
    private static Value Attempt(Func<object?[], object?> operation, object?[] operands)
    {
        foreach (object? operand in operands)
        {
            if (operand == Value.NoAnswer)
                return default;
        }

        try
        {
            return Value.Unbox(operation(operands));
        }
        catch (Exception error) when (error is ArgumentException or ArithmeticException or FormatException or TargetInvocationException)
        {
            return default;
        }
    }

    private Evaluator CompileBoxed(Expression expression) =>
        expression switch
        {
            Expression.Membership { List: Expression.Constant { Value: object?[] items } } node => Boxed(
                new ConstantList(items, _coercion, node.CaseSensitive).Contains,
                node.Item
            ),
            Expression.Membership node => Boxed(
                new ValueComparison(Relation.Equal, node.CaseSensitive, _coercion).Contains,
                node.List,
                node.Item
            ),
            Expression.Match node => Boxed(TextOperators.Match(node, rules, _coercion), node.Text),
            Expression.Rewriting node => Boxed(TextOperators.Rewrite(node), node.Text),
            Expression.Formatting node => BoxedAll(values => TextOperators.Format(node.Format, values), node.Arguments),
            Expression.Concatenation node => BoxedAll(values => _coercion.Join("", values), node.Parts),
            Expression.Joining node => Boxed(list => _coercion.Join(node.Separator, list as object?[] ?? [list]), node.List),
            Expression.Cast node => Boxed(value => _coercion.Cast(value, node.Type, node.IsTentative), node.Operand),
            Expression.TypeTest node => Boxed(
                value => Value.IsSingle(value) ? ValueCodec.Box(node.Type.IsInstanceOfType(value)) : Value.NoAnswer,
                node.Operand
            ),
            Expression.Element node => Boxed((target, index) => Members.Element(target, index, isStrict), node.Target, node.Index),
            Expression.StaticCall node => BoxedAll(new Methods(node.Owner, node.Name, rules).Call, node.Arguments),
            Expression.Lookup node => Boxed(node.Find, node.Key),
            _ => throw new ArgumentException($"{expression} cannot be evaluated.", nameof(expression)),
        };

    private Evaluator Boxed(Func<object?, object?> operation, Expression operand) => BoxedAll(values => operation(values[0]), [operand]);

    private Evaluator Boxed(Func<object?, object?, object?> operation, Expression left, Expression right) =>
        BoxedAll(values => operation(values[0], values[1]), [left, right]);

    private Evaluator BoxedAll(Func<object?[], object?> operation, Expression[] operands)
    {
        Evaluator[] evaluators = Array.ConvertAll(operands, Compile);
        object?[] values = new object?[operands.Length];
        return [MethodImpl(Portable.Hot)]
        (record) =>
        {
            for (int i = 0; i < values.Length; i++)
                values[i] = evaluators[i](record).Box();
            return Attempt(operation, values);
        };
    }

    private Evaluator Calculate(Expression.Calculation node)
    {
        Evaluator left = Compile(node.Left);
        Evaluator right = Compile(node.Right);
        Operator operation = node.Operator;
        object?[] values = new object?[2];
        Func<object?[], object?> general = pair => Arithmetic.Apply(operation, pair[0], pair[1], _coercion);
        return [MethodImpl(Portable.Hot)]
        (record) =>
        {
            Value a = left(record);
            Value b = right(record);
            if (a.IsNumber && b.IsNumber)
                return Arithmetic.OfNumbers(operation, a, b);

            values[0] = a.Box();
            values[1] = b.Box();
            return Attempt(general, values);
        };
    }

    private Evaluator Compare(Expression.Comparison node)
    {
        Evaluator left = Compile(node.Left);
        Evaluator right = Compile(node.Right);
        Relation relation = node.Relation;
        bool isNegated = node.Negated;
        object?[] values = new object?[2];
        var comparison = new ValueComparison(relation, node.CaseSensitive, _coercion);
        Func<object?[], object?> general = pair => comparison.Apply(pair[0], pair[1], isNegated);
        return [MethodImpl(Portable.Hot)]
        (record) =>
        {
            Value a = left(record);
            Value b = right(record);
            if (a.IsNumber && b.IsNumber)
            {
                int? order = a.IsInteger && b.IsInteger ? a.Bits.CompareTo(b.Bits) : ValueOrder.Compare(a.Real, b.Real);
                return Value.Of(Predicate.Holds(relation, order) != isNegated);
            }

            if (a.Kind == ValueKind.DateTime && b.Kind == ValueKind.DateTime)
                return Value.Of(Predicate.Holds(relation, a.Time.Ticks.CompareTo(b.Time.Ticks)) != isNegated);

            values[0] = a.Box();
            values[1] = b.Box();
            return Attempt(general, values);
        };
    }

    private Evaluator Member(Expression.Member node)
    {
        Evaluator target = Compile(node.Target);
        var members = new Members(node.Name, isStrict);
        DatePart part = DateParts.Named(node.Name);

        object?[] values = new object?[1];
        Func<object?[], object?> general = only => members.Read(only[0]);
        return [MethodImpl(Portable.Hot)]
        (record) =>
        {
            Value owner = target(record);
            if (owner.Kind == ValueKind.DateTime && part != DatePart.None)
                return DateParts.Of(owner.Time, part);

            values[0] = owner.Box();
            return Attempt(general, values);
        };
    }

    private Evaluator Call(Expression.Call node)
    {
        Evaluator general = BoxedAll(new Methods(null, node.Name, rules).Call, [node.Target, .. node.Arguments]);
        return node.Target is Expression.ColumnValue column && PlainSearch.For(node, fieldOf(column.Column), general) is { } search
            ? search.Evaluate
            : general;
    }
}
