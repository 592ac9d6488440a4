using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>
/// Finds the -DateFormat for a column of times that are not read without one, such as "Tue Jan 5 10:24:08 MST 2021". Text
/// counts only if a format does read it, with a year, a month, a day and a time, and it has no other words.
/// </summary>
internal sealed class DateFormatGuess(TextConventions conventions)
{
    private const int MostFormats = 6;

    private const string ZoneName = "(?!GET|PUT|SET|OUT|NOT|TEST|POST|HOST|L[AIO]ST|EDIT)(?:[A-Z]{1,2}T|[A-Z]{2}[SD]T|UTC|MSK)";

    private const string Parts =
        @"(?<compact>^[0-9]{8}(?:T[0-9]{6}|[0-9]{6}\.0(?=Z)))"
        + @"|(?<iso>[0-9]{4}([-/.])[0-9]{1,2}\1[0-9]{1,2})"
        + @"|(?<numeric>[0-9]{1,2}([-/.])[0-9]{1,2}\2[0-9]{4})"
        + @"|(?<time>[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]{1,7})?)?)"
        + @"|(?<=:[0-9]{2}.*|[0-9]{6})(?:(?<offset>[+-][0-9]{2}:?[0-9]{2})"
        + @"|(?<zone>\b"
        + ZoneName
        + @"\b|\([A-Za-z. ]+ Time\)))"
        + @"|(?<year>[0-9]{4})|(?<day>[0-9]{1,2})|(?<word>[A-Za-z]+)|(?<mark>[-/:,. ])|.";

    // With the month first, and with the day first. Null once a cell has ruled that order out.
    private readonly List<string>?[] _formats =
    [
        [.. conventions.DateFormats],
        [.. conventions.DateFormats],
    ];

    /// <summary>What to give so that all the texts that were taken are read.</summary>
    public string Remedy
    {
        get
        {
            string[] choices =
            [
                .. _formats
                    .Where(formats => formats?.Count <= MostFormats)
                    .Select(formats => "-DateFormat " + string.Join(", ", formats!.Select(Wording.Literal)))
                    .Distinct(),
            ];
            return choices switch
            {
                [] => "To read such cells as dates, give -DateFormat with a format for each of their forms",
                [string only] => $"To read such cells as dates, give {only}",
                _ => $"To read such cells as dates, give {choices[0]} if the month comes first, or {choices[1]} if the day does",
            };
        }
    }

    public bool Take(ReadOnlySpan<byte> cell)
    {
        bool mayHaveTime = cell.IndexOf((byte)':') > 0 || (cell.Length >= 15 && (cell[8] == 'T' || cell[^1] == 'Z'));
        if (cell.Length is < 13 or > 80 || !mayHaveTime)
            return false;

        string text = StoredText.Read(cell);
        string?[] found =
        [
            .. _formats.Select(
                (known, order) => known is null ? null : known.Find(format => Reads(format, text)) ?? Guess(text, dayFirst: order == 1)
            ),
        ];
        if (Array.TrueForAll(found, format => format is null))
            return false;
        for (int order = 0; order < found.Length; order++)
        {
            if (found[order] is not { } format)
                _formats[order] = null;
            else if (_formats[order] is { Count: <= MostFormats } known && !known.Contains(format))
                known.Add(format);
        }

        return true;
    }

    private static string? FormatOf(Match part, bool dayFirst, bool hasHalfOfDay)
    {
        string text = part.Value;
        bool Is(string group) => part.Groups[group].Success;
        return text switch
        {
            _ when Is("compact") => text[8] == 'T' ? "yyyyMMddTHHmmss" : "yyyyMMddHHmmss.f",
            _ when Is("iso") => $"yyyy{text[4]}M{text[4]}d",
            _ when Is("numeric") => dayFirst ? $"d{text[^5]}M{text[^5]}yyyy" : $"M{text[^5]}d{text[^5]}yyyy",
            _ when Is("time") => (hasHalfOfDay ? "h:mm" : "H:mm")
                + (text.Length > 5 ? ":ss" : "")
                + (text.IndexOfAny(['.', ',']) is int mark and > 0 ? $"{text[mark]}FFFFFFF" : ""),
            _ when Is("offset") => "zzz",
            _ when Is("year") => "yyyy",
            _ when Is("day") => "d",
            _ when Is("mark") => text,
            _ when Is("zone") || text is "at" or "T" => $"\"{text}\"",
            "Z" => "K",
            _ => Is("word") ? FormatOfWord(text) : null,
        };
    }

    private static string? FormatOfWord(string word)
    {
        DateTimeFormatInfo english = DateTimeFormatInfo.InvariantInfo;
        (string Format, string[] Words)[] kinds =
        [
            ("MMM", english.AbbreviatedMonthNames),
            ("MMMM", english.MonthNames),
            ("ddd", english.AbbreviatedDayNames),
            ("dddd", english.DayNames),
            ("tt", ["AM", "PM"]),
        ];
        return Array.Find(kinds, kind => kind.Words.Contains(word, CaseFold.Names)).Format;
    }

    private string? Guess(string text, bool dayFirst)
    {
        bool hasHalfOfDay = Regex.IsMatch(text, "[0-9] ?[AaPp][Mm]");
        var built = new StringBuilder();
        foreach (Match part in Regex.Matches(Regex.Replace(text, " +", " "), Parts).Cast<Match>())
        {
            if (FormatOf(part, dayFirst, hasHalfOfDay) is not { } piece)
                return null;
            built.Append(piece);
        }

        string format = built.ToString();
        string bare = Regex.Replace(format, "\".*?\"|d{3,}", "");
        return Array.TrueForAll(["yyyy", "M", "d", "mm"], bare.Contains) && Reads(format, text) ? format : null;
    }

    private bool Reads(string format, string text) =>
        DateTime.TryParseExact(text, format, conventions.Culture ?? CultureInfo.InvariantCulture, DateTimeStyles.AllowWhiteSpaces, out _);
}
