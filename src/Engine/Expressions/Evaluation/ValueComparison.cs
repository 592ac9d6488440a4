using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Expressions;

/// <summary>One of PowerShell's comparison operators, on values whose types are known only as they come.</summary>
internal sealed class ValueComparison(Relation relation, bool caseSensitive, Coercion coercion)
{
    // The right operand is mostly a constant, and is then converted once.
    private Type? _lastType;
    private object? _lastGiven;
    private object? _lastConverted;

    /// <summary>With a list on the left, it gives the items that pass.</summary>
    public object Apply(object? left, object? right, bool isNegated)
    {
        if (left is not object?[] items)
            return Holds(left, right) is bool holds ? ValueCodec.Box(holds != isNegated) : Value.NoAnswer;
        return TextOperators.Passing(items, item => Holds(item, right) is bool holds ? holds != isNegated : null);
    }

    public object Contains(object? list, object? item) =>
        AnyHolds(list as object?[] ?? [list], item) is bool found ? ValueCodec.Box(found) : Value.NoAnswer;

    public bool? AnyHolds(IReadOnlyList<object?> items, object? right)
    {
        foreach (object? item in items)
        {
            bool? holds = Holds(item, right);
            if (holds != false)
                return holds;
        }

        return false;
    }

    [MethodImpl(Portable.Hot)]
    private bool? Holds(object? left, object? right)
    {
        bool isEquality = relation == Relation.Equal;
        if (left is string a && right is string b)
            return HoldsForTexts(a, b);
        if (left is null || right is null)
            return HoldsBesideNull(left, right);

        object given = Coercion.Widen(right, left is int or long)!;
        left = Coercion.Widen(left, given is int or long)!;
        if (left is char letter && isEquality && given is string { Length: 1 } other && PlainSearch.IsPlain($"{letter}{other}"))
            return HoldsForTexts(letter.ToString(), other);
        if (left is char || Convert(left.GetType(), given) is not { } converted)
            return null;
        return Predicate.Holds(relation, ValueOrder.Compare(left, converted, caseSensitive));
    }

    private bool HoldsForTexts(string a, string b)
    {
        if (relation == Relation.Equal && PlainSearch.IsPlain(a) && PlainSearch.IsPlain(b))
            return string.Equals(a, b, caseSensitive ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);
        return Predicate.Holds(relation, ValueOrder.Compare(a, b, caseSensitive));
    }

    private bool? HoldsBesideNull(object? left, object? right)
    {
        object? other = left ?? right;
        if (relation == Relation.Equal)
            return left is Array ? null : other is null;
        bool isOrdered = ValueCodec.KindOf(other) < DataType.Bytes || other is Version;
        return isOrdered ? Predicate.Holds(relation, ValueOrder.Compare(left, right, caseSensitive)) : null;
    }

    private object? Convert(Type type, object given)
    {
        if (type != _lastType || given != _lastGiven)
        {
            _lastConverted = coercion.ForComparing(type, given, relation == Relation.Equal);
            _lastType = type;
            _lastGiven = given;
        }

        return _lastConverted;
    }
}
