using System.Globalization;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

internal enum Zone
{
    None,
    Utc,
    Offset,
}

/// <summary>A date and time as written. Nothing is taken from the machine's culture, clock or time zone.</summary>
/// <param name="Ticks">The time on the writer's clock.</param>
/// <param name="DependsOnOrder">Day and month were numbers in front of the year.</param>
internal readonly record struct DateText(long Ticks, Zone Zone, int OffsetMinutes, bool DependsOnOrder)
{
    private const int LongestText = 80;

    public long UtcTicks => Ticks - (OffsetMinutes * TimeSpan.TicksPerMinute);

    public int Year => new DateTime(Ticks).Year;

    /// <summary>From 1753, when the English-speaking world had taken up this calendar, until 2200.</summary>
    public bool HasUsualYear => Ticks is >= 552_877_920_000_000_000 and < 693_937_152_000_000_000;

    [MethodImpl(Portable.Hot)]
    public static bool TryParse(ReadOnlySpan<byte> text, bool dayFirst, TextConventions conventions, out DateText date)
    {
        date = default;
        if (text.Length > LongestText)
            return false;
        if (conventions.DateFormats.Length > 0)
            return TryParseFormats(StoredText.Read(text), conventions, out date) || TryParseIso(text, out date);
        CultureText? own = conventions.OwnText;

        // ISO 8601 stays Gregorian, unless its year is of our time only in the culture's calendar.
        if (
            own is { GoesFirst: true }
            && (own.HasOwnCalendar || !TryParseIso(text, out _))
            && own.TryParseDate(text, dayFirst, out date)
            && date.HasUsualYear
        )
            return true;
        return TryParseIso(text, out date)
            || TryParseWritten(text, dayFirst, conventions.Culture, out date)
            || (own is not null && conventions.Stated.DayFirst != !dayFirst && own.TryParseDate(text, dayFirst, out date));
    }

    /// <summary>Refuses a format that .NET cannot use, or that it would fill in from today's date.</summary>
    public static void CheckFormat(string format)
    {
        if (SerialDate.IsFormat(format))
            return;
        try
        {
            var sample = new DateTimeOffset(2011, 11, 23, 1, 2, 3, TimeSpan.Zero);
            if (
                TryParseFormats(sample.ToString(format, CultureInfo.InvariantCulture), new(dateFormats: [format]), out DateText back)
                && new DateTime(back.Ticks) is { Year: 2011, Month: 11 }
            )
                return;
        }
        catch (FormatException) { }

        throw new EngineException(ErrorKind.InvalidValue, $"-DateFormat {Wording.Quote(format)} is not a format with a year and a month.")
        {
            Remedy = "Write it like 'dd/MM/yyyy HH:mm': M is the month and m the minute.",
        };
    }

    [MethodImpl(Portable.Inline)]
    public static bool IsDate(int year, int month, int day) =>
        year is >= 1 and <= 9999 && month is >= 1 and <= 12 && day >= 1 && (day <= 28 || day <= DateTime.DaysInMonth(year, month));

    /// <summary>Reads what follows the date: nothing, or a time of day with or without a zone.</summary>
    [MethodImpl(Portable.Hot)]
    public static bool TryAddTime(long day, ReadOnlySpan<byte> text, bool dependsOnOrder, out DateText date)
    {
        date = new(day, Zone.None, 0, dependsOnOrder);
        if (text.IsEmpty)
            return true;
        var scanner = new TextScanner(text);
        if (!scanner.Accept('T') && !scanner.SkipAny(" ,"u8))
            return false;
        if (!scanner.Number(1, 2, out int hour))
            return false;
        char separator =
            scanner.Accept(':') ? ':'
            : scanner.Accept('.') ? '.'
            : '\0';
        int second = 0;
        if (separator == '\0' || !scanner.Number(2, 2, out int minute))
            return false;
        long fraction = 0;
        if (scanner.Accept(separator))
        {
            if (!scanner.Number(2, 2, out second))
                return false;
            if ((scanner.Accept('.') || scanner.Accept(',')) && !scanner.FractionOfSecond(out fraction))
                return false;
        }

        Zone zone = Zone.None;
        int offset = 0;
        if (!scanner.AtEnd && !(ReadHalfOfDay(ref scanner, ref hour) && ReadZone(ref scanner, out zone, out offset)))
            return false;
        date = new(day + (((hour * 3600L) + (minute * 60) + second) * TimeSpan.TicksPerSecond) + fraction, zone, offset, dependsOnOrder);
        return hour < 24 && minute < 60 && second < 60 && ValueCodec.IsTime(date.UtcTicks);
    }

    [MethodImpl(Portable.Inline)]
    private static bool TryParseIso(ReadOnlySpan<byte> text, out DateText date)
    {
        date = default;
        if (text.Length < 10 || text[4] != '-' || text[7] != '-')
            return false;
        int century = TwoDigits(text, 0);
        int year = TwoDigits(text, 2);
        int month = TwoDigits(text, 5);
        int day = TwoDigits(text, 8);
        if ((century | year) < 0 || !IsDate((century * 100) + year, month, day))
            return false;
        return TryAddTime(new DateTime((century * 100) + year, month, day).Ticks, text[10..], dependsOnOrder: false, out date);
    }

    [MethodImpl(Portable.Inline)]
    private static int TwoDigits(ReadOnlySpan<byte> text, int at)
    {
        uint tens = (uint)(text[at] - '0');
        uint ones = (uint)(text[at + 1] - '0');
        return tens <= 9 && ones <= 9 ? (int)((tens * 10) + ones) : -1;
    }

    private static bool TryParseWritten(ReadOnlySpan<byte> text, bool dayFirst, CultureInfo? culture, out DateText date)
    {
        // Newer systems write a narrow no-break space before AM and PM.
        if (!Portable.IsAscii(text))
            text = StoredText.ToBytes(StoredText.Read(text).Replace('\u202F', ' ').Replace('\u00A0', ' '));
        return WrittenDate.TryParse(text, dayFirst, culture, out date);
    }

    private static bool TryParseFormats(string text, TextConventions conventions, out DateText date)
    {
        date = default;
        CultureInfo culture = conventions.Culture ?? CultureInfo.InvariantCulture;
        const DateTimeStyles Styles = DateTimeStyles.AllowWhiteSpaces | DateTimeStyles.AdjustToUniversal;
        if (!DateTime.TryParseExact(text, conventions.DateFormats, culture, Styles, out DateTime time))
            return false;
        date = new(time.Ticks, Zone.None, 0, DependsOnOrder: false);
        if (time.Kind != DateTimeKind.Utc)
            return true;
        if (
            !DateTimeOffset.TryParseExact(
                text,
                conventions.DateFormats,
                culture,
                DateTimeStyles.AllowWhiteSpaces | DateTimeStyles.AssumeUniversal,
                out DateTimeOffset zoned
            )
        )
            return false;
        date = new(
            zoned.Ticks,
            text.EndsWith("Z", StringComparison.Ordinal) ? Zone.Utc : Zone.Offset,
            (int)zoned.Offset.TotalMinutes,
            DependsOnOrder: false
        );
        return true;
    }

    private static bool ReadHalfOfDay(ref TextScanner scanner, ref int hour)
    {
        scanner.SkipAny(" "u8);
        bool morning = scanner.Accept("am"u8) || scanner.Accept("a.m."u8);
        if (!morning && !scanner.Accept("pm"u8) && !scanner.Accept("p.m."u8))
            return true;
        if (hour is 0 or > 12)
            return false;
        hour = (hour % 12) + (morning ? 0 : 12);
        scanner.SkipAny(" "u8);
        return true;
    }

    private static bool ReadZone(ref TextScanner scanner, out Zone zone, out int offset)
    {
        zone = scanner.Accept("z"u8) || scanner.Accept("utc"u8) || scanner.Accept("gmt"u8) ? Zone.Utc : Zone.None;
        offset = 0;
        if (scanner.AtEnd)
            return true;
        int sign =
            scanner.Accept('+') ? 1
            : scanner.Accept('-') ? -1
            : 0;
        int minutes = 0;
        if (sign == 0 || !scanner.Digits(2, out int hours))
            return false;
        if ((scanner.Accept(':') || !scanner.AtEnd) && !scanner.Digits(2, out minutes))
            return false;
        zone = Zone.Offset;
        offset = sign * ((hours * 60) + minutes);
        return scanner.AtEnd && minutes < 60 && Math.Abs(offset) <= 14 * 60;
    }
}
