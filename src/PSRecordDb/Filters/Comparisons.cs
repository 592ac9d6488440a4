using System.Collections;
using System.Globalization;
using System.Management.Automation;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>
/// One operator between a column and a constant or another column. PowerShell converts the right operand to the type of
/// the left, so the side matters. Null means that PowerShell must run the comparison itself.
/// </summary>
internal static class Comparisons
{
    private static readonly char[] WildcardCharacters = ['*', '?', '[', ']', '`'];

    public static Filter? Translate(Operation operation, Operand left, Operand right)
    {
        Filter? filter = operation.Kind switch
        {
            OperatorKind.Compare => Compare(operation, left, right),
            OperatorKind.In => Contains(operation, right, left),
            OperatorKind.Contains => Contains(operation, left, right),
            _ => left.Column is { Type: { IsText: true } or { IsInteger: true } } column && HostValues.Unwrap(right.Value) is string pattern
                ? Match(operation, column, pattern)
                : null,
        };
        return operation.Negated && filter is not null ? new Filter.Not(filter) : filter;
    }

    private static Filter? Compare(Operation operation, Operand left, Operand right) =>
        (left.Column, right.Column) switch
        {
            ({ } a, { } b) => ValueOrder.AreComparable(a.Type.Kind, b.Type.Kind)
                ? new Filter.ColumnComparison(a.Id, operation.Relation, b.Id, operation.CaseSensitive)
                : null,
            ({ } column, null) => column.Type.IsOrdered ? ColumnFirst(operation, column, HostValues.Unwrap(right.Value)) : null,
            (null, { } column) => ConstantFirst(operation, HostValues.Unwrap(left.Value), column),
            _ => null,
        };

    private static Filter? Contains(Operation operation, Operand list, Operand item)
    {
        if (list.Column is not null || LanguagePrimitives.GetEnumerable(list.Value) is not IEnumerable items)
        {
            bool isNothing = list.Column is null && list.Value is PSObject && HostValues.Unwrap(list.Value) is null;
            return isNothing ? null : Compare(operation, list, item);
        }

        List<Filter> choices = [];
        foreach (object? element in items)
        {
            if (Compare(operation, new(null, element), item) is not { } choice)
                return null;
            if (choice is not Filter.Constant)
                choices.Insert(choice is Filter.IsNull ? 0 : choices.Count, choice);
        }

        return new Filter.Any([.. choices]);
    }

    private static Filter? ColumnFirst(Operation operation, Column column, object? constant)
    {
        if (constant is null)
            return operation.Relation == Relation.Equal ? new Filter.IsNull(column.Id) : null;
        object given = Widen(constant, column)!;
        object? value = HostRules.Coercion.ForComparing(HostValues.TypeOf(column.Type.Kind), given, operation.Relation == Relation.Equal);
        return value is null ? null : Make(column, operation.Relation, value, given, operation.CaseSensitive);
    }

    private static Filter? ConstantFirst(Operation operation, object? constant, Column column)
    {
        bool isEquality = operation.Relation == Relation.Equal;
        if (constant is null)
            return isEquality ? new Filter.IsNull(column.Id) : null;
        object? given = Widen(constant, column);
        if (ValueOrder.AreComparable(column.Type.Kind, ValueCodec.KindOf(given)))
        {
            Relation mirrored = isEquality ? Relation.Equal : operation.Relation ^ (Relation.Less | Relation.Greater);
            return Make(column, mirrored, given!, given!, operation.CaseSensitive);
        }

        // Here the integer or guid becomes text, as in $_.Id -in $idsFromAFile.
        if (
            !isEquality
            || !(column.Type.IsInteger || column.Type.Kind == DataType.Guid)
            || given is not string text
            || !PlainSearch.IsPlain(text)
        )
            return null;
        object? value = column.Type.IsInteger ? IntegerIn(text) : GuidIn(text);
        StringComparison letters = operation.CaseSensitive ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
        return value is not null && ValueText.Format(value).Equals(text, letters)
            ? Make(column, Relation.Equal, value, value, false)
            : new Filter.Constant(false);
    }

    /// <param name="given">The constant before conversion, which is what a null is compared with.</param>
    private static Filter? Make(Column column, Relation relation, object value, object given, bool caseSensitive) =>
        given is double.NaN or float.NaN
            ? null
            : new Filter.Comparison(
                column.Id,
                relation,
                value,
                caseSensitive,
                Predicate.Holds(relation, ValueOrder.Compare(null, given, caseSensitive))
            ).WithBothReadings();

    private static Filter Match(Operation operation, Column column, string pattern)
    {
        int special = pattern.IndexOfAny(WildcardCharacters);
        if (operation.Kind == OperatorKind.Match)
            return new Filter.TextMatch(column.Id, PatternKind.Regex, pattern, operation.CaseSensitive);
        if (special < 0 && column.Type.IsText)
            return new Filter.Comparison(column.Id, Relation.Equal, pattern, operation.CaseSensitive, WhenNull: pattern.Length == 0);
        return special >= 0 && pattern[special..] == "*"
            ? new Filter.TextMatch(column.Id, PatternKind.Prefix, pattern[..special], operation.CaseSensitive)
            : new Filter.TextMatch(column.Id, PatternKind.Wildcard, pattern, operation.CaseSensitive);
    }

    private static object? Widen(object constant, Column column) =>
        constant is uint or ulong && !column.Type.IsInteger ? constant : HostValues.Widen(constant);

    private static long? IntegerIn(string text) =>
        long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long number) ? number : null;

    private static Guid? GuidIn(string text) => Guid.TryParse(text, out Guid guid) ? guid : null;
}
