using System.Globalization;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Expressions;

/// <summary>Which conversions PowerShell makes, and when. The conversions themselves are the host's.</summary>
internal sealed class Coercion(IHostRules rules)
{
    /// <summary>Only plain digits. PowerShell also reads 1kb, 0x10 and more, and is left to.</summary>
    public static object? ReadPlainNumber(string text, bool asDecimal)
    {
        const int ExactDigits = 15;
        const NumberStyles Plain = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint;
        if (
            text.Length > ExactDigits
            || text.Contains("\0")
            || !decimal.TryParse(text, Plain, CultureInfo.InvariantCulture, out decimal number)
        )
            return null;
        if (asDecimal)
            return number;
        if (text.Contains("."))
            return double.Parse(text, CultureInfo.InvariantCulture);
        return number is >= int.MinValue and <= int.MaxValue ? (int)number : (object)(long)number;
    }

    /// <summary>The smaller integers as an int, and beside another integer the unsigned ones as what holds them.</summary>
    public static object? Widen(object? value, bool isBesideInteger) =>
        value switch
        {
            byte or sbyte or short or ushort => Convert.ToInt32(value, CultureInfo.InvariantCulture),
            uint number when isBesideInteger => (long)number,
            ulong number when isBesideInteger => number <= long.MaxValue ? (long)number : (object)(decimal)number,
            _ => value,
        };

    /// <summary>What the right operand of a comparison becomes beside a left one of this type. Null if that is not certain.</summary>
    public object? ForComparing(Type left, object right, bool isEquality)
    {
        if (left == right.GetType())
            return Value.IsSingle(right) ? right : null;
        if (IsNumber(left))
            return right is string text ? ReadPlainNumber(text, left == typeof(decimal)) : (IsNumber(right.GetType()) ? right : null);

        bool isCertain = right switch
        {
            string => left == typeof(bool)
                || left == typeof(DateTime)
                || left == typeof(DateTimeOffset)
                || left == typeof(TimeSpan)
                || left == typeof(Guid)
                || left == typeof(Version)
                || left == typeof(DayOfWeek),
            int or long => left == typeof(string) || left == typeof(bool),
            char or bool or decimal or Guid or Version => left == typeof(string),
            Enum => left == typeof(string) && isEquality,
            DateTime => left == typeof(DateTimeOffset),
            _ => false,
        };
        return isCertain && rules.TryConvert(right, left, isTentative: false, out object? converted) ? converted : null;
    }

    public object? Cast(object? value, Type type, bool isTentative)
    {
        if (type == typeof(bool))
            return Value.TruthOf(value) is bool truth ? ValueCodec.Box(truth) : Value.NoAnswer;
        if (!Value.IsSingle(value))
            return Value.NoAnswer;
        if (value?.GetType() == type)
            return value;
        if (rules.TryConvert(value, type, isTentative, out object? converted))
            return converted;
        return isTentative ? null : Value.NoAnswer;
    }

    /// <summary>Null for a list or an object.</summary>
    public string? TextOf(object? value) => value as string ?? Cast(value, typeof(string), isTentative: false) as string;

    public object Join(string separator, object?[] values)
    {
        string?[] texts = Array.ConvertAll(values, TextOf);

        // Between items, -join writes reals and dates by the culture in some versions.
        bool isCertain = separator.Length == 0 || Array.TrueForAll(values, value => value is null or string or bool or (>= 0 and int));
        return isCertain && Array.IndexOf(texts, null) < 0 ? string.Join(separator, texts) : Value.NoAnswer;
    }

    private static bool IsNumber(Type type) =>
        type == typeof(int) || type == typeof(long) || type == typeof(double) || type == typeof(decimal) || type == typeof(float);
}
