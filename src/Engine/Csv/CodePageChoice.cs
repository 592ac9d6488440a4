using System.Globalization;
using System.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Csv;

/// <summary>What to make of a file that names no encoding and turns out not to be UTF-8. The whole file is read to decide.</summary>
internal sealed class CodePageChoice(string path, CsvOptions options)
{
    private const int Western = 1252;
    private const int Central = 1250;
    private const int LongestLine = 1 << 20;
    private static readonly (int Page, string Use)[] WellKnown =
    [
        (Western, "Western Europe"),
        (Central, "Central Europe"),
        (1251, "Cyrillic"),
        (850, "a console"),
    ];
    private readonly string _name = Path.GetFileName(path);
    private bool _isMade;
    private long _utf8Lines;
    private long _otherLines;
    private Line? _first;
    private Line? _disputed;
    private Line? _garbled;

    /// <summary>Null until the choice is made, and for UTF-8.</summary>
    public Encoding? Chosen { get; private set; }

    /// <summary>Null if the file is UTF-8 after all, though it may be damaged.</summary>
    public Encoding? Make()
    {
        if (!_isMade)
            Chosen = Choose();
        _isMade = true;
        return Chosen;
    }

    /// <summary>Whether the text shows what a Latin code page makes of another script, or of a console's or a Mac's letters.</summary>
    private static int FindGarbling(string text)
    {
        string padded = $" {text}   ";
        for (int i = 1; i <= text.Length; i++)
        {
            char before = padded[i - 1];
            char c = padded[i];
            char after = padded[i + 1];
            if (c < 0x80)
                continue;
            if (char.IsLetter(c) ? IsStrayLetter(before, c, after, padded[i + 2]) : IsStraySign(before, c, after))
                return i - 1;
        }

        return -1;
    }

    private static bool IsStrayLetter(char before, char c, char after, char next)
    {
        bool isCapitalInWord = char.IsUpper(c) && char.IsLower(before);
        bool isAmongItsLike = !char.IsLetter(before) && !IsAsciiLetter(after) && (before >= 0x80 || after >= 0x80);
        return isCapitalInWord || (isAmongItsLike && !(char.IsLetter(after) && IsAsciiLetter(next)));
    }

    private static bool IsStraySign(char before, char c, char after)
    {
        const string SignsInWords = "\u2019\u2013\u2014\u2026\u00A0\u00AD\u00B4\u00B7";
        bool opensQuote = c is '\u201A' or '\u201E';
        return char.IsControl(c)
            || c == '\uFFFD'
            || (char.IsLetter(before) && (opensQuote || (char.IsLetter(after) && SignsInWords.IndexOf(c) < 0)));
    }

    private static bool IsAsciiLetter(char c) => c < 0x80 && char.IsLetter(c);

    private static string Show(Line line, int page)
    {
        const int Margin = 20;
        int start = Math.Max(0, line.At - Margin);
        return Wording.Quote(Portable.CodePage(page).GetString(line.Bytes, start, Math.Min(line.Bytes.Length, line.At + Margin) - start));
    }

    private Encoding? Choose()
    {
        Encoding? named = options.CodePage;
        int local = CultureInfo.CurrentCulture.TextInfo.ANSICodePage;
        Encoding[] likely = named is null
            ? [.. new[] { Western, Central, local }.Where(page => page != 0).Distinct().Select(Portable.CodePage)]
            : [named];
        ReadLines(likely);

        // Other bytes are seldom valid UTF-8 by chance.
        if (_first is null || _utf8Lines * 10 > _otherLines)
            return null;
        if (named is null && (_disputed ?? _garbled) is { } unclear)
            throw Undecided(unclear, local);
        if ((named is null ? _first : _garbled) is { } shown)
        {
            int page = likely[0].CodePage;
            options.FileWarnings.Say(
                $"code page {page}",
                _name,
                $"{_name}, line {shown.Number}: the file is not UTF-8, and is read in code page {page}, "
                    + $"as in {Show(shown, page)}. If that is right, -Encoding {page} says so; if not, name the right -Encoding."
            );
        }

        return likely[0];
    }

    private void ReadLines(Encoding[] likely)
    {
        using var input = new CsvInput(path, Encoding.UTF8, null);
        byte[] block = new byte[64 << 10];
        var line = new ByteBuffer();
        long number = 1;
        byte previous = 0;
        for (int count; (count = input.Read(block, 0, block.Length)) > 0;)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            foreach (byte b in block.AsSpan(0, count))
            {
                bool isBreak = b is (byte)'\r' or (byte)'\n';
                if (isBreak || (line.Length > LongestLine && b < 0x80))
                {
                    Judge(line.Span, number, likely);
                    line.Clear();
                }

                if (!isBreak)
                    line.Add(b);
                else if (b == '\r' || previous != '\r')
                    number++;
                previous = b;
            }
        }

        Judge(line.Span, number, likely);
    }

    private void Judge(ReadOnlySpan<byte> line, long number, Encoding[] likely)
    {
        if (Portable.IsAscii(line))
            return;
        byte[] bytes = line.ToArray();
        int firstHigh = Array.FindIndex(bytes, b => b >= 0x80);
        if (Portable.IsUtf8(line))
        {
            _utf8Lines++;
            _garbled ??= likely[0].IsSingleByte ? new(number, bytes, firstHigh) : null;
            return;
        }

        _otherLines++;
        _first ??= new(number, bytes, firstHigh);
        if (_disputed is not null || likely[0].CodePage is not (Western or Central))
            return;
        string text = likely[0].GetString(bytes);
        if (_garbled is null && FindGarbling(text) is int garbled and >= 0)
            _garbled = new(number, bytes, garbled);
        foreach (Encoding other in likely.Skip(1))
        {
            string reading = other.GetString(bytes);
            if (reading != text)
                _disputed ??= new(number, bytes, text.Zip(reading, (a, b) => a == b).TakeWhile(same => same).Count());
        }
    }

    private EngineException Undecided(Line line, int local)
    {
        List<(int Page, string Use)> pages = [.. WellKnown];
        if (local != 0 && !pages.Exists(each => each.Page == local))
            pages.Insert(0, (local, "this computer"));
        string readings = string.Join(", ", pages.Select(each => $"{Show(line, each.Page)} with -Encoding {each.Page} ({each.Use})"));
        return CsvParser.Malformed(
            _name,
            line.Number,
            $"the file is not UTF-8, and code pages differ on this line: {readings}.",
            Outcomes.NothingStored,
            "Name the right -Encoding, which may be another such as shift_jis, or the file's -Culture."
        );
    }

    /// <param name="At">Where the byte in question is.</param>
    private sealed record Line(long Number, byte[] Bytes, int At);
}
