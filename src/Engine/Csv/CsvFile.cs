using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Csv;

/// <summary>One file's dialect and header, found from its first lines.</summary>
internal sealed class CsvFile
{
    private readonly string _path;
    private readonly CsvOptions _options;
    private readonly int _linesAbove;

    public CsvFile(string path, CsvOptions options)
    {
        (_path, _options, Name) = (path, options, Path.GetFileName(path));
        CsvSample sample;
        using (var input = new CsvInput(path, options.Encoding))
        {
            EncodingName = input.Encoding.WebName;
            var lines = new CsvParser(input.Read, Name, ',', trim: true);
            if (lines.Peek(4).SequenceEqual("PK\u0003\u0004"u8))
                throw CsvParser.Malformed(
                    Name,
                    1,
                    "this is a zip file or an Excel workbook, not CSV. Unpack it, or save the sheet as CSV."
                );
            char? declared = ReadPreamble(lines, out _linesAbove);
            byte[] start = lines.Peek(CsvSample.MostBytes).ToArray();
            sample = (options.Delimiter ?? declared) is char known ? new(start, CsvOptions.RequireDelimiter(known)) : CsvSample.Best(start);
        }

        Delimiter = sample.Delimiter;
        if (
            options is { Header: null, SkipLines: null }
            && sample.HeaderBelowTitle(options.AllowShortRows) is { } header
            && options.NamesColumns?.Invoke(ReadHeader()) != true
        )
        {
            throw CsvParser.Malformed(
                Name,
                _linesAbove + header.Line,
                $"this looks like the header, and line {_linesAbove + sample.Records[0].Line} like a title. Nothing was stored. If so, use -SkipLines {_linesAbove + header.Line - 1}; if not, use -SkipLines {_linesAbove}, and check the -Delimiter and the quotes."
            );
        }

        string[] names = options.Header ?? ReadHeader();
        Width = names.Length;

        // A separator that ends every line makes no column.
        int count = names.Length;
        while (
            options.Header is null
            && count > 1
            && names[count - 1].Length == 0
            && sample.Rows.All(row => row.Cells.ElementAtOrDefault(count - 1) is null or "")
        )
            count--;
        Columns = MakeDistinct(names.AsSpan(0, count).ToArray());
        List<SampleRecord> rows = [.. options.Header is null ? sample.Rows : sample.Records];
        if (rows.Count > 0 && rows.TrueForAll(row => row.Cells.Length == names.Length + 1 && row.Cells[^1] is null))
            Width++;
    }

    public string Name { get; }

    public string EncodingName { get; }

    public char Delimiter { get; }

    public string[] Columns { get; }

    public long HeaderLine { get; private set; } = 1;

    /// <summary>How many cells a row may have, counting the empty ones that end every line.</summary>
    public int Width { get; }

    /// <summary>A parser that stands before the first row. The caller disposes the input.</summary>
    public CsvParser OpenRows(out CsvInput input)
    {
        CsvParser parser = Open(_options.Trim, out input);
        if (_options.Header is null)
            parser.Next();
        return parser;
    }

    private CsvParser Open(bool trim, out CsvInput opened)
    {
        CsvInput input = opened = new(_path, _options.Encoding);
        var parser = new CsvParser(Read, Name, Delimiter, trim);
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

    /// <summary>Passes the lines to skip, Excel's sep= line and Export-Csv's #TYPE line. Returns the separator if one is declared.</summary>
    private char? ReadPreamble(CsvParser lines, out int count)
    {
        char? declared = null;
        for (count = 0; ; count++)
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
                declared = (char)bare[4];
            if ((count >= (_options.SkipLines ?? 0) && !declares && !line.StartsWith("#TYPE "u8)) || !lines.SkipLine())
                return declared;
        }
    }

    private string[] ReadHeader()
    {
        CsvInput? input = null;
        try
        {
            CsvParser parser = Open(_options.Trim, out input);
            if (!parser.Next())
                throw new EngineException(
                    ErrorKind.MalformedCsv,
                    $"{Name} is empty{(_linesAbove > 0 ? $" after line {_linesAbove}" : "")}: it has no header line. Nothing was stored."
                );
            HeaderLine = parser.Line;
            string[] names = new string[parser.Count];
            for (int i = 0; i < names.Length; i++)
            {
                ReadOnlySpan<byte> text = parser.TextOf(i);
                if (text.IndexOf((byte)0) >= 0)
                    throw CsvParser.Malformed(
                        Name,
                        HeaderLine,
                        "the header holds zero bytes, so this is not text in the encoding used. Name the file's -Encoding, such as utf-16."
                    );
                if (text.Length > 4 * Limits.NameLength)
                    text = text[..(4 * Limits.NameLength)].ToArray().Select(b => b < 0x80 ? b : (byte)'?').ToArray();
                names[i] = parser.IsBlank(i)
                    ? ""
                    : StoredText.Read(
                        parser[i].IsQuoted && text is [CsvEscape.Mark, ..] && _options.Escape.Needs(text[1..]) ? text[1..] : text
                    );
                if (names[i].Length > Limits.NameLength)
                    throw Limits.Exceeded(
                        $"{Name}, line {HeaderLine}: the name {Wording.Quote(names[i])} is longer than the limit of {Limits.NameLength} characters. Nothing was stored."
                    );
            }

            return names;
        }
        finally
        {
            input?.Dispose();
        }
    }

    /// <summary>A blank name becomes H and its position; a repeated or reserved one gets _2, _3 and so on.</summary>
    private string[] MakeDistinct(string[] names)
    {
        HashSet<string> written = new(names, CaseFold.Names),
            used = new(CaseFold.Names);
        List<string> changes = [];
        for (int i = 0; i < names.Length; i++)
        {
            string stem = string.IsNullOrWhiteSpace(names[i]) ? $"H{i + 1}" : names[i],
                name = stem;
            for (int number = 2; Names.IsReserved(name) || (name != names[i] && written.Contains(name)) || !used.Add(name); number++)
                name = $"{stem}_{number}";
            if (name != names[i])
                changes.Add($"column {i + 1} is {Wording.Quote(name)}");
            names[i] = name;
        }

        if (changes.Count > 0)
            _options.Warn(
                $"{Name}, line {HeaderLine}: the header has blank, repeated or reserved names, so {string.Join(", ", changes)}. For other names use -Header with -SkipLines {HeaderLine}."
            );
        return names;
    }
}
