using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Csv;

internal struct CsvCell
{
    public int Start;
    public int Length;
    public bool IsQuoted;
    public bool HasEscapes;
}

/// <summary>
/// Splits UTF-8 into records and cells where they lie, without making strings. Any mix of line ends will do, and blank
/// records are passed over. A quote is special only at the start of a cell, where spaces may come before it.
/// </summary>
internal sealed class CsvParser(Func<byte[], int, int, int> read, string name, CsvDialect dialect)
{
    private const byte Quote = (byte)'"';
    private const byte Return = (byte)'\r';
    private const byte Feed = (byte)'\n';
    private const byte EndOfFileMark = 0x1A;
    private const int Incomplete = -1;
    private const int None = -1;
    private readonly byte[] _delimiter = StoredText.ToBytes(dialect.Delimiter.ToString());
    private readonly int _separator = dialect.Delimiter;
    private readonly int _opener = dialect.HasQuotes ? Quote : None;
    private readonly int _escape = dialect.Escape ?? None;
    private readonly bool _trim = dialect.Trim;
    private CsvCell[] _cells = new CsvCell[16];
    private int _at;
    private int _filled;
    private int _cellStart;
    private int _breaks;
    private long _nextLine = 1;
    private bool _ended;

    public byte[] Bytes { get; private set; } = new byte[64 << 10];

    /// <summary>The line that the record starts on.</summary>
    public long Line { get; private set; }

    /// <summary>Later than <see cref="Line"/> if a cell holds a line break.</summary>
    public long LastLine => _nextLine - 1;

    public int Count { get; private set; }

    /// <summary>The line breaks inside the record's cells.</summary>
    public int Breaks => _breaks;

    /// <summary>Whether the last record that was read, blank or not, did.</summary>
    public bool EndedInLineBreak { get; private set; }

    /// <summary>For a log: gets the lines that start with #, which are then no records.</summary>
    public Action<string>? OnDirective { get; set; }

    /// <summary>
    /// Asked about a line with every cell in quotes, and quotes inside that are not doubled: whether so many cells are
    /// right.
    /// </summary>
    public Func<int, bool>? AcceptsLooseQuotes { get; set; }

    public ref CsvCell this[int index] => ref _cells[index];

    public static EngineException Malformed(string name, long line, string problem, string? outcome = null, string? remedy = null) =>
        new(ErrorKind.MalformedCsv, problem)
        {
            Place = ErrorPlace.InFile(name, line),
            Outcome = outcome,
            Remedy = remedy,
        };

    public ReadOnlySpan<byte> TextOf(int index) => new(Bytes, _cells[index].Start, _cells[index].Length);

    [MethodImpl(Portable.Inline)]
    public bool IsBlank(int index) => !_cells[index].IsQuoted && StoredText.Trim(TextOf(index)) is [] or [EndOfFileMark];

    /// <summary>Up to so many of the bytes that come next.</summary>
    public ReadOnlySpan<byte> Peek(int count)
    {
        while (_filled - _at < count && !_ended)
            Refill();
        return Bytes.AsSpan(_at, Math.Min(count, _filled - _at));
    }

    /// <summary>Passes over a line, whatever quotes it holds. False at the end of the file.</summary>
    public bool SkipLine()
    {
        for (ReadOnlySpan<byte> next; !(next = Peek(1 << 10)).IsEmpty; _at += next.Length)
        {
            int end = next.IndexOfAny(Return, Feed);
            if (end < 0)
                continue;
            _at += end;
            int length = Peek(2).SequenceEqual("\r\n"u8) ? 2 : 1;
            _at += length;
            _nextLine++;
            return true;
        }

        return false;
    }

    [MethodImpl(Portable.Hot)]
    public bool Next()
    {
        while (_at < _filled || !_ended)
        {
            Line = _nextLine;
            if (OnDirective is not null && PassDirective())
                continue;
            int end = Split();
            if (end == Incomplete)
            {
                Refill();
                continue;
            }

            if (!Portable.IsUtf8(Bytes.AsSpan(_at, end - _at)))
                throw NotText(end);
            EndedInLineBreak = end == _at ? EndedInLineBreak : Bytes[end - 1] is Return or Feed;
            _at = end;
            _nextLine += _breaks + 1;
            if (FinishCells())
                return true;
        }

        return false;
    }

    private static int CountBreaks(ReadOnlySpan<byte> text)
    {
        int breaks = 0;
        for (int i = 0; i < text.Length; i++)
            breaks += text[i] == Return || (text[i] == Feed && (i == 0 || text[i - 1] != Return)) ? 1 : 0;
        return breaks;
    }

    private bool PassDirective()
    {
        // A log that is still being written may end in zero bytes.
        if (Peek(1) is not [(byte)'#' or 0])
            return false;
        ReadOnlySpan<byte> line = Peek(32 << 10);
        if (line[0] == 0)
        {
            _at++;
            return true;
        }

        int end = line.IndexOfAny(Return, Feed);
        OnDirective!(System.Text.Encoding.UTF8.GetString((end < 0 ? line : line[..end]).ToArray()));
        SkipLine();
        return true;
    }

    /// <summary>
    /// Finds the cells of the next record and returns its end. It changes no bytes, so it can start again after a refill.
    /// </summary>
    [MethodImpl(Portable.Hot)]
    private int Split()
    {
        ReadOnlySpan<byte> bytes = Bytes.AsSpan(0, _filled);
        byte separator = _delimiter[0];
        bool trim = _trim;
        Count = 0;
        _breaks = 0;
        for (int at = _at; ; at += _delimiter.Length)
        {
            if (Count == _cells.Length)
                Widen();
            ref CsvCell cell = ref _cells[Count++];
            int first = SkipSpaces(bytes, _cellStart = at);
            if (first < bytes.Length && bytes[first] == _opener)
            {
                at = _escape == None ? ReadQuoted(bytes, first + 1, ref cell) : ReadEscaped(bytes, first + 1, ref cell);
                if (at == Incomplete)
                    return Incomplete;
            }
            else
            {
                int end = FindCellEnd(bytes, first, separator);
                cell = new CsvCell { Start = trim ? first : at, Length = end - (trim ? first : at) };
                while (trim && cell.Length > 0 && bytes[cell.Start + cell.Length - 1] is (byte)' ' or (byte)'\t')
                    cell.Length--;
                at = end;
            }

            // Two more bytes tell CR from CRLF, and one delimiter of several bytes from a letter.
            if (at + 2 >= bytes.Length && !_ended)
                return Incomplete;
            if (at == bytes.Length)
                return at;
            if (bytes[at] == separator && IsDelimiter(bytes, at))
                continue;
            if (bytes[at] is Return or Feed)
                return at + (bytes[at] == Return && at + 1 < bytes.Length && bytes[at + 1] == Feed ? 2 : 1);
            if (AcceptsLooseQuotes is not null && SplitLoosely(bytes) is int lineEnd)
                return lineEnd;
            throw Misquoted(bytes, first, $"a cell goes on after its closing quote{(_breaks > 0 ? $" on line {Line + _breaks}" : "")}. ");
        }
    }

    /// <summary>
    /// For what schtasks writes: only a quote beside a delimiter and another quote ends a cell. Null if the line is not like
    /// that.
    /// </summary>
    private int? SplitLoosely(ReadOnlySpan<byte> bytes)
    {
        int length = bytes[_at..].IndexOfAny(Return, Feed);
        if (!_ended && (length < 0 || _at + length + 1 >= bytes.Length))
            return Incomplete;
        int end = length < 0 ? bytes.Length : _at + length;
        if (_breaks > 0 || bytes[_at..end] is not [Quote, .., Quote] || bytes[_at..(end - 1)].IndexOf("\\\""u8) >= 0)
            return null;
        byte[] between = [Quote, .. _delimiter, Quote];
        Count = 0;
        for (int start = _at + 1; start < end; start += _cells[Count++].Length + between.Length)
        {
            if (Count == _cells.Length)
                Widen();
            int size = bytes[start..(end - 1)].IndexOf(between);
            _cells[Count] = new CsvCell
            {
                Start = start,
                Length = size < 0 ? end - 1 - start : size,
                IsQuoted = true,
            };
        }

        int breakLength = bytes[end..].StartsWith("\r\n"u8) ? 2 : Math.Min(1, bytes.Length - end);
        return AcceptsLooseQuotes!(Count) ? end + breakLength : null;
    }

    [MethodImpl(Portable.Inline)]
    private int FindCellEnd(ReadOnlySpan<byte> bytes, int from, byte separator)
    {
        while (true)
        {
            int found = Portable.IndexOfAnyNearby(bytes[from..], separator, Return, Feed);
            if (found < 0)
                return bytes.Length;
            if (bytes[from + found] != separator || IsDelimiter(bytes, from + found))
                return from + found;
            from += found + 1;
        }
    }

    [MethodImpl(Portable.Inline)]
    private bool IsDelimiter(ReadOnlySpan<byte> bytes, int at) => _delimiter.Length == 1 || bytes[at..].StartsWith(_delimiter);

    [MethodImpl(Portable.Inline)]
    private int SkipSpaces(ReadOnlySpan<byte> bytes, int at)
    {
        while ((uint)at < (uint)bytes.Length && bytes[at] is (byte)' ' or (byte)'\t' && bytes[at] != _separator)
            at++;
        return at;
    }

    [MethodImpl(Portable.Hot)]
    private int ReadQuoted(ReadOnlySpan<byte> bytes, int start, ref CsvCell cell)
    {
        cell = new CsvCell { Start = start, IsQuoted = true };
        for (int at = start; ; at++)
        {
            int found = Portable.IndexOfAnyNearby(bytes[at..], Quote, Return, Feed);
            if (found < 0)
                return _ended ? throw Misquoted(bytes, start, "a quote opens a cell and is never closed.") : Incomplete;
            at += found;
            if (bytes[at] != Quote)
            {
                _breaks += bytes[at] == Return || bytes[at - 1] != Return ? 1 : 0;
            }
            else if (at + 1 < bytes.Length && bytes[at + 1] == Quote)
            {
                cell.HasEscapes = true;
                at++;
            }
            else
            {
                cell.Length = at - start;
                return SkipSpaces(bytes, at + 1);
            }
        }
    }

    private int ReadEscaped(ReadOnlySpan<byte> bytes, int start, ref CsvCell cell)
    {
        cell = new CsvCell
        {
            Start = start,
            IsQuoted = true,
            HasEscapes = true,
        };
        for (int at = start; at < bytes.Length; at++)
        {
            if (IsEscapePair(bytes, at))
            {
                at++;
            }
            else if (bytes[at] == Quote)
            {
                cell.Length = at - start;
                _breaks += CountBreaks(bytes[start..at]);
                return SkipSpaces(bytes, at + 1);
            }
        }

        return _ended ? throw Misquoted(bytes, start, "a quote opens a cell and is never closed.") : Incomplete;
    }

    [MethodImpl(Portable.Inline)]
    private bool IsEscapePair(ReadOnlySpan<byte> text, int at) =>
        (text[at] == Quote || text[at] == _escape) && at + 1 < text.Length && (text[at + 1] == Quote || text[at + 1] == text[at]);

    /// <summary>Takes out escapes, and says whether the record holds anything.</summary>
    [MethodImpl(Portable.Hot)]
    private bool FinishCells()
    {
        bool filled = false;
        for (int i = 0; i < Count; i++)
        {
            ref CsvCell cell = ref _cells[i];
            if (cell.Length > Limits.CellBytes)
                throw TooLarge();
            filled = filled || !IsBlank(i);
            if (!cell.HasEscapes)
                continue;
            Span<byte> text = Bytes.AsSpan(cell.Start, cell.Length);
            cell.Length = 0;
            for (int from = 0; from < text.Length; from++)
            {
                if (IsEscapePair(text, from))
                    from++;
                text[cell.Length++] = text[from];
            }
        }

        return filled;
    }

    private void Widen()
    {
        if (Count > Limits.Columns + 1)
            throw Limits
                .Exceeded($"the row has more than the limit of {Limits.Columns} cells.", Outcomes.NothingStored)
                .At(ErrorPlace.InFile(name, Line));
        Array.Resize(ref _cells, Math.Min(Count * 2, Limits.Columns + 2));
    }

    private void Refill()
    {
        const int Slack = 1 << 16;
        byte[] old = Bytes;
        int kept = _filled - _at;
        if (kept == old.Length)
        {
            if (_filled - _cellStart > Limits.CellBytes + (Slack / 2) || kept > Limits.RowBytes)
                throw TooLarge();
            Bytes = new byte[kept < Limits.CellBytes / 2 ? kept * 2 : Math.Min(kept * 2, _cellStart - _at + Limits.CellBytes + Slack)];
        }

        Buffer.BlockCopy(old, _at, Bytes, 0, kept);
        _at = 0;
        _filled = kept;
        while (_filled < Bytes.Length && !_ended)
        {
            int count = read(Bytes, _filled, Bytes.Length - _filled);
            _filled += count;
            _ended = count == 0;
        }
    }

    private EngineException TooLarge() =>
        Limits
            .Exceeded(
                $"a cell is over the limit of {Limits.CellBytes >> 20} MiB, or the row over that of {Limits.RowBytes >> 20} MiB. "
                    + "A quote may have been left open.",
                Outcomes.NothingStored
            )
            .At(ErrorPlace.InFile(name, Line));

    private EngineException Misquoted(ReadOnlySpan<byte> bytes, int cellStart, string problem)
    {
        ReadOnlySpan<byte> rest = bytes[(cellStart + (bytes[cellStart..] is [Quote, ..] ? 1 : 0))..];
        bool hasBackslash = _escape == None && rest.IndexOf(Quote) is int next and > 0 && rest[next - 1] == '\\';
        string remedy = hasBackslash
            ? "If the file writes a quote as \\\", use -Escape '\\'."
            : "A quote may be missing, or one inside the cell not doubled. If the file never uses quotes to enclose cells, use -NoQuote.";
        return Malformed(name, Line + CountBreaks(bytes[_at..cellStart]), problem, Outcomes.NothingStored, remedy);
    }

    private EngineException NotText(int end)
    {
        long line = Line;
        ReadOnlySpan<byte> rest = Bytes.AsSpan(_at, end - _at);
        for (int length; (length = rest.IndexOfAny(Return, Feed)) >= 0 && Portable.IsUtf8(rest[..length]); line++)
            rest = rest[(length + (rest[length..].StartsWith("\r\n"u8) ? 2 : 1))..];
        return Malformed(
            name,
            line,
            "the bytes are not valid in the encoding used, which is UTF-8 unless told.",
            Outcomes.NothingStored,
            "Name the file's -Encoding, such as 1252 for Excel in Western Europe or shift_jis."
        );
    }
}
