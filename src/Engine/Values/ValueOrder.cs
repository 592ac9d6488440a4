using System.Globalization;

namespace PSRecordDb.Engine.Values;

/// <summary>Compares values as PowerShell's operators do.</summary>
internal static class ValueOrder
{
    public static bool AreComparable(DataType a, DataType b) =>
        (ColumnType.IsNumeric(a) && ColumnType.IsNumeric(b)) || (a == b && a is not (DataType.Null or DataType.Bytes or DataType.Object));

    /// <summary>Null if either is NaN. A null value is below everything but negative numbers.</summary>
    public static int? Compare(object? a, object? b, bool caseSensitive) =>
        (a, b) switch
        {
            (null, null) => 0,
            (null, double.NaN or float.NaN) or (double.NaN or float.NaN, null) => null,
            (null, _) => IsNegative(b) ? 1 : -1,
            (_, null) => IsNegative(a) ? -1 : 1,
            (string x, string y) => CultureInfo.InvariantCulture.CompareInfo.Compare(
                x,
                y,
                caseSensitive ? CompareOptions.None : CompareOptions.IgnoreCase
            ),
            (int or long, int or long) => ToLong(a).CompareTo(ToLong(b)),
            (decimal, _) or (_, decimal) when ToDecimal(a) is decimal x && ToDecimal(b) is decimal y => x.CompareTo(y),
            (int or long or float or double or decimal, _) => Compare(ToDouble(a), ToDouble(b)),
            _ => ((IComparable)a).CompareTo(b),
        };

    public static int? Compare(double a, double b)
    {
        if (a < b)
            return -1;
        if (a > b)
            return 1;
        return a == b ? 0 : null;
    }

    public static long ToLong(object number) => Convert.ToInt64(number, CultureInfo.InvariantCulture);

    public static double ToDouble(object number) => Convert.ToDouble(number, CultureInfo.InvariantCulture);

    /// <summary>Null for a real number outside the range of decimal.</summary>
    public static decimal? ToDecimal(object number) =>
        number switch
        {
            float or double => Math.Abs(ToDouble(number)) < (double)decimal.MaxValue ? (decimal)ToDouble(number) : null,
            _ => Convert.ToDecimal(number, CultureInfo.InvariantCulture),
        };

    private static bool IsNegative(object value) => ColumnType.IsNumeric(ValueCodec.KindOf(value)) && ToDouble(value) < 0;
}
