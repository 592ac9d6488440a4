using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

/// <summary>A date as Excel holds it: days since its epoch, with the time as their fraction.</summary>
internal static class SerialDate
{
    public const string Format = "Excel";

    /// <summary>Older workbooks from a Mac count from 1904.</summary>
    public const string Format1904 = "Excel1904";

    private const int DaysFrom1900To1904 = 1462;

    public static bool IsFormat(string format) => CaseFold.Names.Equals(format, Format) || CaseFold.Names.Equals(format, Format1904);

    /// <summary>From 1954 to 2119, which no year, count of seconds or yyyyMMdd is.</summary>
    public static bool IsLikely(ReadOnlySpan<byte> text) => Days(text, out _) is >= 20_000 and <= 80_000;

    public static DateTime? Read(ReadOnlySpan<byte> text, bool from1904)
    {
        const double LastDay = 2_958_465;
        if (Days(text, out int decimals) is not double given)
            return null;

        // Excel counts a 29 February 1900, day 60, that never was.
        double days =
            from1904 ? given + DaysFrom1900To1904
            : given < 60 ? given + 1
            : given;
        if (given < (from1904 ? 0 : 1) || days is >= 60 and < 61 && given >= 60 || days >= LastDay + 0.99999)
            return null;
        long step = decimals > 8 ? TimeSpan.TicksPerMillisecond : TimeSpan.TicksPerSecond;
        return new DateTime(1899, 12, 30).AddTicks((long)Math.Round(days * (TimeSpan.TicksPerDay / step)) * step);
    }

    private static double? Days(ReadOnlySpan<byte> text, out int decimals)
    {
        bool isNumber = NumberText.TryParse(text, text.IndexOf((byte)',') >= 0, out NumberText number);
        decimals = -number.Exponent;
        if (!isNumber || number.Has(NumberTraits.Grouped | NumberTraits.LeadingZero))
            return null;
        number.TryGetDouble(out double days);
        return days;
    }
}
