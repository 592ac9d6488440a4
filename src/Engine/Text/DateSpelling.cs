using System.Globalization;
using System.Text.RegularExpressions;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

/// <summary>What the look of a date's text says, apart from the date itself.</summary>
internal static class DateSpelling
{
    /// <summary>A spelling is the mark between day and month. This is that of a column which has none yet.</summary>
    public const byte None = 0;

    public const byte Mixed = 1;

    private const string YearFirst = @"([0-9]{4})([-/.])([0-9]{1,2})\2([0-9]{1,2})";
    private const string YearLast = @"([0-9]{1,2})([-/.])([0-9]{1,2})\6([0-9]{4})";
    private const string Time = "(?:[ T]([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}))?.*)?";

    public static byte Add(byte soFar, ReadOnlySpan<byte> date)
    {
        byte mark = date[1] is >= (byte)'0' and <= (byte)'9' ? date[2] : date[1];
        return soFar == None || soFar == mark ? mark : Mixed;
    }

    /// <summary>Numbers between points, none with a zero in front, as in 15.2.1544.</summary>
    public static bool CouldBeVersion(ReadOnlySpan<byte> text)
    {
        for (int i = 0; i < text.Length; i++)
        {
            if (text[i] is not ((byte)'.' or (>= (byte)'0' and <= (byte)'9')) || (text[i] == '0' && (i == 0 || text[i - 1] == '.')))
                return false;
        }

        return text.IndexOf((byte)'.') >= 0;
    }

    /// <summary>The culture whose calendar has such a year in our time, or null.</summary>
    public static string? CalendarOf(int year) =>
        year switch
        {
            >= 2443 and <= 2643 => "th-TH",
            >= 1300 and <= 1420 => "fa-IR",
            > 1420 and <= 1470 => "ar-SA",
            _ => null,
        };

    /// <summary>For text that was refused as a date though it has the form of one, why. Otherwise null.</summary>
    public static string? Impossibility(ReadOnlySpan<byte> text)
    {
        Match match = Regex.Match(StoredText.Read(text), $"^(?:{YearFirst}|{YearLast}){Time}$");
        if (!match.Success)
            return null;
        int Part(int group) => match.Groups[group].Success ? int.Parse(match.Groups[group].Value, CultureInfo.InvariantCulture) : 0;
        bool isDay =
            DateText.IsDate(Part(1), Part(3), Part(4))
            || DateText.IsDate(Part(8), Part(7), Part(5))
            || DateText.IsDate(Part(8), Part(5), Part(7));
        if (!isDay)
            return CalendarOf(Part(1) + Part(8)) is { } culture
                ? $"there is no such day, unless in the calendar of -Culture {culture}"
                : "there is no such day";
        return Part(9) > 23 || Part(10) > 59 || Part(11) > 59 ? "there is no such time of day" : null;
    }
}
