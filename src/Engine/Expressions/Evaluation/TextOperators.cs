using System.Globalization;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Expressions;

/// <summary>-like, -match, -replace, -split and -f.</summary>
internal static class TextOperators
{
    public static Func<object?, object?> Match(Expression.Match node, IHostRules rules, Coercion coercion)
    {
        Func<string, bool> matches =
            node.Kind == PatternKind.Regex
                ? new TimedRegex(node.Pattern, node.CaseSensitive).IsMatch
                : rules.Wildcard(node.Pattern, node.CaseSensitive);
        return value =>
        {
            if (value is object?[] items)
                return Passing(items, Passes);
            return Passes(value) is bool passes ? ValueCodec.Box(passes) : Value.NoAnswer;
        };

        bool? Passes(object? item) => coercion.TextOf(item) is { } text ? matches(text) != node.Negated : null;
    }

    public static Func<object?, object?> Rewrite(Expression.Rewriting node)
    {
        var regex = new TimedRegex(node.Pattern, node.CaseSensitive);
        return value =>
        {
            if ((value ?? "") is not string text)
                return Value.NoAnswer;
            return node.Replacement is null ? regex.Split(text) : regex.Replace(text, node.Replacement);
        };
    }

    public static object Format(string format, object?[] values) =>
        Array.TrueForAll(values, Value.IsSingle) && values is not [null]
            ? string.Format(CultureInfo.CurrentCulture, format, values)
            : Value.NoAnswer;

    /// <summary>What an operator makes of a list on its left.</summary>
    public static object Passing(object?[] items, Func<object?, bool?> passes)
    {
        List<object?> passed = [];
        foreach (object? item in items)
        {
            if (passes(item) is not bool isPassed)
                return Value.NoAnswer;
            if (isPassed)
                passed.Add(item);
        }

        return passed.ToArray();
    }
}
