using System.Globalization;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

/// <summary>What one culture writes that our own readers of numbers and dates do not know: its signs, patterns and calendar.</summary>
internal sealed class CultureText
{
    private const DateTimeStyles Styles = DateTimeStyles.AllowWhiteSpaces;
    private readonly CultureInfo _culture;
    private readonly (string Own, string Plain)[] _symbols;
    private readonly string[] _patterns;
    private readonly string[] _zonedPatterns;

    public CultureText(CultureInfo culture)
    {
        _culture = culture;
        NumberFormatInfo numbers = culture.NumberFormat;
        (string Own, string Plain)[] symbols =
        [
            (numbers.NegativeInfinitySymbol, "-Infinity"),
            (numbers.PositiveInfinitySymbol, "Infinity"),
            (numbers.NaNSymbol, "NaN"),
            (numbers.NegativeSign, "-"),
            (numbers.PositiveSign, "+"),
            (numbers.NumberDecimalSeparator, "."),
            (numbers.NumberGroupSeparator, "'"),
        ];
        _symbols = Array.FindAll(symbols, symbol => !IsUnderstood(symbol.Own));

        DateTimeFormatInfo dates = culture.DateTimeFormat;
        string general = $"{dates.ShortDatePattern} {dates.LongTimePattern}";
        _patterns =
        [
            general,
            dates.ShortDatePattern,
            $"{dates.ShortDatePattern} {dates.ShortTimePattern}",
            dates.FullDateTimePattern,
            dates.LongDatePattern,
        ];
        _zonedPatterns = [$"{general} zzz"];
        string pattern = dates.ShortDatePattern;
        HasOwnCalendar = dates.Calendar is not GregorianCalendar;
        GoesFirst = HasOwnCalendar || (pattern.IndexOf('y') < pattern.IndexOf('d') && pattern.IndexOf('d') < pattern.IndexOf('M'));
    }

    public bool HasOwnSymbols => _symbols.Length > 0;

    public bool HasOwnCalendar { get; }

    /// <summary>Our own reader would take its dates for other ones.</summary>
    public bool GoesFirst { get; }

    public ReadOnlySpan<byte> PlainNumber(ReadOnlySpan<byte> text)
    {
        if (text.IsEmpty || (text[^1] <= '9' && Portable.IsAscii(text)))
            return text;
        string plain = StoredText.Read(text);
        foreach ((string own, string replacement) in _symbols)
            plain = plain.Replace(own, replacement);
        return StoredText.ToBytes(plain);
    }

    public bool TryParseDate(ReadOnlySpan<byte> bytes, bool dayFirst, out DateText date)
    {
        string text = StoredText.Read(bytes);
        if (DateTime.TryParseExact(text, _patterns, _culture, Styles, out DateTime time))
        {
            date = new(time.Ticks, Zone.None, 0, DependsOnOrder: false);
            return true;
        }

        if (DateTimeOffset.TryParseExact(text, _zonedPatterns, _culture, Styles, out DateTimeOffset zoned))
        {
            date = new(zoned.Ticks, Zone.Offset, (int)zoned.Offset.TotalMinutes, DependsOnOrder: false);
            return true;
        }

        // Windows and ICU give one culture different patterns, but mostly the same words for the halves of the day.
        string plain = string.Concat(
            text.Where(c => char.GetUnicodeCategory(c) != UnicodeCategory.Format).Select(c => char.IsWhiteSpace(c) ? ' ' : c)
        );
        plain = MoveToEnd(MoveToEnd(plain, _culture.DateTimeFormat.PMDesignator, "pm"), _culture.DateTimeFormat.AMDesignator, "am");
        return WrittenDate.TryParse(StoredText.ToBytes(plain), dayFirst, _culture, out date);
    }

    private static bool IsUnderstood(string symbol) =>
        symbol
            is ""
                or "-"
                or "+"
                or "."
                or ","
                or "'"
                or " "
                or "\u00A0"
                or "\u202F"
                or "\u2019"
                or "NaN"
                or "\u221E"
                or "-\u221E"
                or "Infinity"
                or "-Infinity";

    private static string MoveToEnd(string text, string word, string english)
    {
        int at =
            word.Length == 0 || word.Equals(english, StringComparison.OrdinalIgnoreCase)
                ? -1
                : text.IndexOf(word.Replace('\u00A0', ' ').Replace('\u202F', ' '), StringComparison.Ordinal);
        return at < 0 ? text : $"{text[..at]} {text[(at + word.Length)..]} {english}";
    }
}
