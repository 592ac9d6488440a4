using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Csv;

/// <summary>One file's dialect and header, found from its first lines.</summary>
internal sealed class CsvFile
{
    private readonly string _path;
    private readonly CsvOptions _options;
    private readonly CodePageChoice _codePage;
    private string _encodingName = "";
    private int _linesAbove;
    private char? _declaredDelimiter;

    public CsvFile(string path, CsvOptions options)
    {
        _path = path;
        _options = options;
        _codePage = new(path, options);
        Name = Path.GetFileName(path);
        byte[] start = ReadStart(options.SkipLines ?? 0);
        if (options.Header is null && W3cLog.Find(start, options) is { } log)
        {
            IsLog = true;
            Dialect = log.Dialect;
            _linesAbove += log.LinesAbove;
            Columns = ReadLogFields();
            SpareCells = 1;
            return;
        }

        CsvSample sample = options is { Header: null, SkipLines: null } ? PassTitle(start) : SampleOf(start);
        Dialect = sample.Dialect;
        string[] written = options.Header ?? ReadHeader();
        List<SampleRecord> rows = options.Header is null ? sample.Rows : sample.Records;
        bool mayBeRecord = options.Header is null && WarnIfRecord(written, sample);
        Columns = NameColumns(options.Header ?? FitToRows(written, sample), warns: !mayBeRecord);
        Sample = sample;
        WrittenHeader = options.Header is null ? Array.ConvertAll(written, StoredText.ToBytes) : [];
        bool rowsEndInDelimiter = rows.Count > 0 && rows.TrueForAll(row => row.Cells.Length == written.Length + 1 && row.Cells[^1] is null);
        SpareCells = Math.Max(0, written.Length + (rowsEndInDelimiter ? 1 : 0) - Columns.Length);
    }

    public string Name { get; }

    public string EncodingName => _codePage.Chosen?.WebName ?? _encodingName;

    public CsvDialect Dialect { get; }

    public string[] Columns { get; }

    /// <summary>Null for a log.</summary>
    public CsvSample? Sample { get; }

    /// <summary>The cells of its header line, if it has one.</summary>
    public byte[][] WrittenHeader { get; } = [];

    public long HeaderLine { get; private set; } = 1;

    /// <summary>How many empty cells a row may have beyond its columns, since a delimiter ends every line.</summary>
    public int SpareCells { get; }

    /// <summary>A W3C log. Its rows have the columns of the last #Fields line, and a lone - is null.</summary>
    public bool IsLog { get; }

    /// <summary>It starts with comment lines, and so may have more.</summary>
    public bool HasComments { get; private set; }

    /// <summary>The columns that a log's directive names, or null.</summary>
    public static string[]? FieldsIn(string directive) => W3cLog.NamesIn(directive) is { } names ? CsvHeader.MakeUsable(names, []) : null;

    /// <summary>A parser that stands before the first row. The caller disposes the input.</summary>
    public CsvParser OpenRows(out CsvInput input)
    {
        CsvParser parser = Open(out input);
        if (_options.Header is null && !IsLog)
            parser.Next();
        return parser;
    }

    private CsvParser Open(out CsvInput opened)
    {
        CsvInput input = opened = new(_path, _options.Encoding, _codePage);
        var parser = new CsvParser(Read, Name, Dialect);
        for (int line = 0; line < _linesAbove; line++)
            parser.SkipLine();
        return parser;

        int Read(byte[] buffer, int offset, int count)
        {
            _options.Cancellation.ThrowIfCancellationRequested();
            _options.Progress?.Invoke(Name, input.ShareRead);
            return input.Read(buffer, offset, count);
        }
    }

    /// <summary>What follows so many lines, Excel's sep= line and Export-Csv's #TYPE line.</summary>
    private byte[] ReadStart(int linesToSkip)
    {
        using var input = new CsvInput(_path, _options.Encoding, _codePage);
        _encodingName = input.Encoding.WebName;
        var lines = new CsvParser(input.Read, Name, new(','));
        for (_linesAbove = 0; ; _linesAbove++)
        {
            ReadOnlySpan<byte> line = lines.Peek(16);
            if (line.IndexOfAny((byte)'\r', (byte)'\n') is int end and >= 0)
                line = line[..end];
            ReadOnlySpan<byte> bare = line is [(byte)'"', .., (byte)'"'] ? line[1..^1] : line;
            bool declares =
                bare.Length >= 5
                && Portable.IsAscii(bare)
                && CaseFold.StartsWith(bare, "sep="u8)
                && !char.IsLetterOrDigit((char)bare[4])
                && StoredText.Trim(bare[5..]).IsEmpty;
            if (declares)
                _declaredDelimiter = (char)bare[4];
            if ((_linesAbove >= linesToSkip && !declares && !line.StartsWith("#TYPE "u8)) || !lines.SkipLine())
                return lines.Peek(CsvSample.MostBytes).ToArray();
        }
    }

    private CsvSample SampleOf(byte[] start) => CsvSample.Best(start, _options.Delimiter ?? _declaredDelimiter, _options);

    private CsvSample PassTitle(byte[] start)
    {
        int firstLine = _linesAbove + 1;
        int comments = Title.CountComments(start, SampleOf);
        HasComments = comments > 0;
        start = HasComments ? ReadStart(_linesAbove + comments) : start;
        CsvSample sample = SampleOf(start);
        if (Title.Find(sample, _options.NamesColumns) is { } title && !StartsWithColumns(start, sample.Dialect))
        {
            SampleRecord header = sample.Records[title.HeaderIndex];
            if (!title.IsClear)
                throw UnclearTitle(sample.Records[0], header);
            sample = new(ReadStart(_linesAbove + (int)header.Line - 1), sample.Dialect);
        }

        if (_linesAbove >= firstLine)
        {
            string lines = _linesAbove == firstLine ? $"line {firstLine} is" : $"lines {firstLine} to {_linesAbove} are";
            _options.FileWarnings.Say(
                $"title of {_linesAbove} lines",
                Name,
                $"{Name}: {lines} skipped as a title or comments, and the header follows. "
                    + $"If that is right, -SkipLines {_linesAbove} says so; if not, give the number of lines above the header."
            );
        }

        return sample;
    }

    /// <summary>A sample's cells are trimmed and still escaped, so they need not spell the table's names as a header does.</summary>
    private bool StartsWithColumns(byte[] start, CsvDialect dialect)
    {
        var parser = new CsvParser(new MemoryStream(start).Read, Name, dialect);
        return parser.Next()
            && _options.NamesColumns(Array.FindAll(CsvHeader.Read(parser, Name, _options.Escape), name => name.Length > 0));
    }

    private EngineException UnclearTitle(SampleRecord first, SampleRecord header)
    {
        long line = _linesAbove + header.Line;
        string otherwise =
            first.Cells.Length == 1
                ? "If the file has one column, give a -Delimiter that it does not hold."
                : $"If line {_linesAbove + first.Line} is the header, use -SkipLines {_linesAbove}; "
                    + "if that is a record too, give -Header and no -SkipLines.";
        return CsvParser.Malformed(
            Name,
            line,
            $"this has {Wording.Count(header.Filled, "cell")}, and line {_linesAbove + first.Line}, with {first.Filled}, may be a title.",
            Outcomes.NothingStored,
            $"If line {line} holds the columns' names, use -SkipLines {line - 1}; "
                + $"if it is a record, name them with -Header as well. {otherwise}"
        );
    }

    private string[] ReadHeader()
    {
        CsvInput? input = null;
        try
        {
            CsvParser parser = Open(out input);
            if (!parser.Next())
                throw new EngineException(
                    ErrorKind.MalformedCsv,
                    $"{Name} is empty{(_linesAbove > 0 ? $" after line {_linesAbove}" : "")}: it has no header line."
                )
                {
                    Outcome = Outcomes.NothingStored,
                };
            HeaderLine = parser.Line;
            return CsvHeader.Read(parser, Name, _options.Escape);
        }
        finally
        {
            input?.Dispose();
        }
    }

    /// <summary>The fields may change further down, so the whole log is read.</summary>
    private string[] ReadLogFields()
    {
        List<string> fields = [];
        CsvInput? input = null;
        try
        {
            CsvParser parser = Open(out input);
            parser.OnDirective = line => fields = [.. fields.Union(FieldsIn(line) ?? [], CaseFold.Names)];
            while (parser.Next()) { }
            return [.. fields];
        }
        finally
        {
            input?.Dispose();
        }
    }

    private bool WarnIfRecord(string[] names, CsvSample sample)
    {
        if (!HeaderCheck.LooksLikeRecord(names, sample.CellsBelow(0)) || _options.NamesColumns(names))
            return false;
        _options.FileWarnings.Say(
            "header like a record",
            Name,
            $"{Name}, line {HeaderLine} is taken as the header, but looks like a record: "
                + $"{Wording.Quote(string.Join(Dialect.Delimiter.ToString(), names))}. If the file has no header, "
                + $"name its columns with -Header{(_linesAbove > 0 ? $", and give -SkipLines {_linesAbove}" : "")}."
        );
        return true;
    }

    /// <summary>
    /// Drops the blank names that a closing delimiter makes, and adds one for cells that every row has beyond the header.
    /// </summary>
    private static string[] FitToRows(string[] names, CsvSample sample)
    {
        List<SampleRecord> rows = sample.Rows;
        int width = rows.Count == 0 ? 0 : rows[0].Cells.Length;
        bool isWider = width > names.Length && width < 2 * names.Length && rows.TrueForAll(row => row.Cells.Length == width);
        bool hasSplitText = isWider && !sample.Records[0].IsSpaced && rows.TrueForAll(row => row.IsSpaced);
        List<string> fitted = [.. names];
        while (isWider && !hasSplitText && fitted.Count < width)
            fitted.Add("");
        while (
            fitted is [_, .., ""] && rows.TrueForAll(row => row.Cells.Length < fitted.Count || row.Cells[fitted.Count - 1] is null or "")
        )
            fitted.RemoveAt(fitted.Count - 1);
        return [.. fitted];
    }

    private string[] NameColumns(string[] written, bool warns)
    {
        List<string> changes = [];
        string[] names = CsvHeader.MakeUsable(written, changes);
        if (warns && changes.Count > 0)
        {
            string remedy = _options.Header is null
                ? " If that line is a record, name the columns with -Header. "
                    + $"To replace a header, use -Header with -SkipLines {HeaderLine}."
                : "";
            _options.FileWarnings.Say(
                "names in the header",
                Name,
                $"{Name}, line {HeaderLine}: the header has missing, repeated, reserved or overlong names, "
                    + $"so {string.Join(", ", changes)}.{remedy}"
            );
        }

        return names;
    }
}
