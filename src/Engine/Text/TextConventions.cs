using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

/// <summary>What the user said, or the file shows, about how text is to be read.</summary>
internal sealed class TextConventions(CultureInfo? culture = null, string[]? dateFormats = null, string[]? nullValues = null)
{
    private readonly byte[][] _nullValues = nullValues is null ? [] : Array.ConvertAll(nullValues, StoredText.ToBytes);
    private readonly string[]? _givenFormats = dateFormats;

    public static TextConventions None { get; } = new();

    public CultureInfo? Culture { get; } = culture;

    public CultureText? OwnText { get; } = culture is null ? null : new(culture);

    public string[] DateFormats { get; } =
        dateFormats is null ? [] : [.. dateFormats.Where(format => !SerialDate.IsFormat(format)).Select(WithWholeDayClock)];

    /// <summary>The one of <see cref="SerialDate"/>'s formats that was asked for.</summary>
    public string? SerialFormat { get; } = dateFormats is null ? null : Array.Find(dateFormats, SerialDate.IsFormat);

    public Notation Stated { get; } =
        culture is null ? default : new(culture.NumberFormat.NumberDecimalSeparator == ",", IsDayFirst(culture));

    /// <summary>A file is separated by semicolons mostly because its numbers hold commas.</summary>
    public bool DecimalCommaIsLikely { get; set; }

    /// <summary>In a CSV file, the cells of an object column are JSON.</summary>
    public bool ObjectsAreJson { get; set; }

    /// <summary>For converting text that an earlier load has stored, which is never JSON.</summary>
    public TextConventions ForStoredText(string[] nulls) =>
        new(Culture, _givenFormats, nulls) { DecimalCommaIsLikely = DecimalCommaIsLikely };

    [MethodImpl(Portable.Inline)]
    public bool IsNull(ReadOnlySpan<byte> text)
    {
        foreach (byte[] spelling in _nullValues)
        {
            if (CaseFold.Equal(text, spelling))
                return true;
        }

        return false;
    }

    /// <summary>The text with the usual signs in place of the culture's own.</summary>
    [MethodImpl(Portable.Inline)]
    public ReadOnlySpan<byte> PlainNumber(ReadOnlySpan<byte> text) => OwnText is { HasOwnSymbols: true } ? OwnText.PlainNumber(text) : text;

    /// <summary>With hh but no AM or PM, .NET would read 12:30 as half past midnight.</summary>
    private static string WithWholeDayClock(string format)
    {
        const string Literal = @"'[^']*'|""[^""]*""|\\.";
        bool hasHalves = Regex.Replace(format, Literal, "").Contains("t");
        return hasHalves ? format : Regex.Replace(format, $"{Literal}|h", match => match.Value == "h" ? "H" : match.Value);
    }

    private static bool? IsDayFirst(CultureInfo culture)
    {
        string pattern = culture.DateTimeFormat.ShortDatePattern;
        int day = pattern.IndexOf('d');
        return pattern.IndexOf('y') < day ? null : day < pattern.IndexOf('M');
    }
}

/// <summary>The questions that are settled once for each column. Null means not settled.</summary>
internal readonly record struct Notation(bool? DecimalComma, bool? DayFirst, string? Unit = null);
