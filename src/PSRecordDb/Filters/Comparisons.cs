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
        object? given = constant is uint or ulong && !column.Type.IsInteger ? null : HostValues.Widen(constant);
        DataType kind = ValueCodec.KindOf(given);
        object? value = ValueOrder.AreComparable(column.Type.Kind, kind)
            ? given
            : column.Type.Kind switch
            {
                DataType.String
                    when given is char or bool or int or long or decimal or Guid
                        || (given is Enum && operation.Relation == Relation.Equal) => LanguagePrimitives.ConvertTo<string>(given),
                <= DataType.Decimal when given is string text => ParseNumber(text, column.Type.Kind),
                DataType.Bool when given is string or int or long => LanguagePrimitives.IsTrue(given),
                DataType.DateTime when given is string => Converted<DateTime>(given),
                DataType.DateTimeOffset when given is string or DateTime => Converted<DateTimeOffset>(given),
                DataType.TimeSpan when given is string => Converted<TimeSpan>(given),
                DataType.Guid when given is string => Converted<Guid>(given),
                _ => null,
            };
        return value is null ? null : Make(column, operation.Relation, value, given!, operation.CaseSensitive);
    }

    private static Filter? ConstantFirst(Operation operation, object? constant, Column column)
    {
        bool isEquality = operation.Relation == Relation.Equal;
        if (constant is null)
            return isEquality ? new Filter.IsNull(column.Id) : null;
        object? given = constant is uint or ulong && !column.Type.IsInteger ? null : HostValues.Widen(constant);
        if (ValueOrder.AreComparable(column.Type.Kind, ValueCodec.KindOf(given)))
        {
            Relation mirrored = isEquality ? Relation.Equal : operation.Relation ^ (Relation.Less | Relation.Greater);
            return Make(column, mirrored, given!, given!, operation.CaseSensitive);
        }

        // Here the integer becomes text, as in $_.Id -in $idsFromAFile.
        if (!isEquality || !column.Type.IsInteger || given is not string text || !text.All(c => c is >= ' ' and <= '~'))
            return null;
        bool isCanonical =
            long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long number)
            && ValueText.Format(number) == text;
        return isCanonical ? Make(column, Relation.Equal, number, number, false) : new Filter.Constant(false);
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

    /// <summary>Only plain digits. PowerShell also reads 1kb, 0x10 and more, and is left to.</summary>
    private static object? ParseNumber(string text, DataType column)
    {
        const int ExactDigits = 15;
        if (
            text.Length > ExactDigits
            || !decimal.TryParse(
                text,
                NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint,
                CultureInfo.InvariantCulture,
                out decimal number
            )
            || text.Contains("\0")
        )
            return null;
        if (column == DataType.Decimal)
            return number;
        return text.Contains(".") ? double.Parse(text, CultureInfo.InvariantCulture) : (object)(long)number;
    }

    private static object? Converted<T>(object value) =>
        LanguagePrimitives.TryConvertTo(value, typeof(T), CultureInfo.InvariantCulture, out object converted) ? converted : null;
}
