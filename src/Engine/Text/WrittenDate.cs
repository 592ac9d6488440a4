using System.Collections.Concurrent;
using System.Globalization;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

/// <summary>Dates other than ISO 8601: 25/04/2025, 2025/4/25, 25-Apr-2025, "Friday, April 25th, 2025".</summary>
internal static class WrittenDate
{
    private const int WeekdayBase = 100;
    private static readonly ConcurrentDictionary<string, Dictionary<string, int>> WordsByCulture = new();

    public static bool TryParse(ReadOnlySpan<byte> text, bool dayFirst, CultureInfo? culture, out DateText date)
    {
        date = default;
        var scanner = new TextScanner(text);
        Span<Part> parts = stackalloc Part[3];
        int weekday = -1;
        int count = 0;
        while (count < 3)
        {
            if (!TryReadPart(ref scanner, culture, out Part part))
                return false;
            if (part.Digits == 0 && part.Value >= WeekdayBase && count == 0 && weekday < 0)
                weekday = part.Value - WeekdayBase;
            else
                parts[count++] = part;
            if (count == 3)
                break;
            ReadOnlySpan<byte> before = scanner.Rest;
            scanner.SkipAny(" ,./-"u8);
            if (count > 0)
                parts[count - 1].Separator = before.Length > scanner.Rest.Length ? before[0] : (byte)0;
        }

        bool named = parts[0].Digits == 0 || parts[1].Digits == 0;
        bool yearFirst = parts[0].Digits == 4;
        if (!named && (parts[0].Separator != parts[1].Separator || parts[0].Separator is not ((byte)'/' or (byte)'.' or (byte)'-')))
            return false;
        bool monthFirst = named ? parts[0].Digits == 0 : !dayFirst;
        (Part year, Part month, Part day) =
            yearFirst ? (parts[0], parts[1], parts[2])
            : monthFirst ? (parts[2], parts[0], parts[1])
            : (parts[2], parts[1], parts[0]);
        if (day.Digits is not (1 or 2) || month.Digits > 2 || !TryMakeDay(year, month.Value, day.Value, culture, out DateTime made))
            return false;
        return (weekday < 0 || weekday == (int)made.DayOfWeek)
            && DateText.TryAddTime(made.Ticks, scanner.Rest, !named && !yearFirst, out date);
    }

    // With two digits the year could be any of the three parts, so only a culture that puts it last settles it.
    private static bool TryMakeDay(Part year, int month, int day, CultureInfo? culture, out DateTime made)
    {
        made = default;
        bool shortYearAllowed = culture is not null && culture.DateTimeFormat.ShortDatePattern[0] != 'y';
        if (year.Digits != 4 && !(year.Digits == 2 && shortYearAllowed))
            return false;
        Calendar? calendar = culture?.DateTimeFormat.Calendar;
        if (calendar is null or GregorianCalendar)
        {
            int fullYear = year.Digits == 4 ? year.Value : year.Value + (year.Value < 50 ? 2000 : 1900);
            if (!DateText.IsDate(fullYear, month, day))
                return false;
            made = new DateTime(fullYear, month, day);
            return true;
        }

        try
        {
            made = calendar.ToDateTime(calendar.ToFourDigitYear(year.Value), month, day, 0, 0, 0, 0);
            return true;
        }
        catch (ArgumentOutOfRangeException)
        {
            return false;
        }
    }

    private static bool TryReadPart(ref TextScanner scanner, CultureInfo? culture, out Part part)
    {
        part = new Part { Digits = scanner.DigitCount() };
        if (part.Digits > 0)
        {
            if (!scanner.Number(1, 4, out part.Value))
                return false;
            _ = scanner.Accept("st"u8) || scanner.Accept("nd"u8) || scanner.Accept("rd"u8) || scanner.Accept("th"u8);
            return true;
        }

        ReadOnlySpan<byte> word = scanner.Word();
        return !word.IsEmpty && Words(culture).TryGetValue(StoredText.Read(word), out part.Value);
    }

    /// <summary>English names of months and weekdays, and those of the culture.</summary>
    private static Dictionary<string, int> Words(CultureInfo? culture) =>
        WordsByCulture.GetOrAdd(
            culture?.Name ?? "",
            _ =>
            {
                var words = new Dictionary<string, int>(CaseFold.Names) { ["Sept"] = 9 };
                foreach (
                    DateTimeFormatInfo names in new[]
                    {
                        DateTimeFormatInfo.InvariantInfo,
                        culture?.DateTimeFormat ?? DateTimeFormatInfo.InvariantInfo,
                    }
                )
                {
                    Add(WeekdayBase, names.DayNames, names.AbbreviatedDayNames);
                    Add(1, names.MonthNames, names.AbbreviatedMonthNames, names.MonthGenitiveNames, names.AbbreviatedMonthGenitiveNames);
                }

                return words;

                void Add(int first, params string[][] lists)
                {
                    foreach (string[] list in lists)
                    {
                        for (int i = 0; i < list.Length; i++)
                            words[list[i].TrimEnd('.')] = first + i;
                    }
                }
            }
        );

    /// <summary>A number, or with no digits a month or weekday given by name.</summary>
    private struct Part
    {
        public int Value;
        public int Digits;
        public byte Separator;
    }
}
