using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Csv;

/// <summary>One reading of a source's files, row by row.</summary>
internal sealed class CsvCursor(CsvSource source, CsvOptions options) : RowCursor(source.Columns.Count)
{
    private static readonly HashSet<string> TotalLabels = new(
        ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totaal", "totale"],
        CaseFold.Names
    );
    private readonly CsvEscape _escape = options.Escape;
    private readonly ByteBuffer _label = new(16);
    private CsvInput? _input;
    private CsvParser? _parser;
    private int[] _ordinals = [];
    private int _file = -1;
    private bool _isLog;
    private int _firstNameLength;

    private CsvFile File => source.Files[_file];

    [MethodImpl(Portable.Hot)]
    public override bool Next()
    {
        while (_parser is null || !NextRecord(_parser))
        {
            if (!NextFile())
                return false;
        }

        CsvParser parser = _parser;
        Row = CsvSource.RowAt(_file, parser.Line);
        if (Bytes != parser.Bytes)
            Bytes = parser.Bytes;
        if (parser.Count != _ordinals.Length || Fault is not null)
            Fault = Measure(parser);
        if (parser.Breaks > 0)
            WarnOfJoinedRows(parser);
        bool hasNulls = _escape.HasNulls || _isLog;
        for (int i = 0; i < _ordinals.Length && i < parser.Count; i++)
        {
            ref CsvCell read = ref parser[i];
            ref Cell cell = ref Cells[_ordinals[i]];
            cell.Kind = DataType.String;
            cell.Start = read.Start;
            cell.Length = read.Length;
            if (read.IsQuoted || hasNulls)
                Interpret(ref cell, read.IsQuoted);
        }

        ReadOnlySpan<byte> first = parser.TextOf(0);
        _label.Set(first.Length is >= 3 and <= 12 && first[0] > '9' ? first : default);
        return true;
    }

    /// <summary>Cells that are lost or split move only those behind them, and a cut harms only the last.</summary>
    public override bool HasSoundCell(int ordinal) => ordinal == _ordinals[0] && _parser!.Count > 1;

    public override object? Reproduce(IReadOnlyList<string> names)
    {
        ObjectMap row = ToMap(names);
        for (int i = _ordinals.Length; Fault is not null && i < _parser!.Count; i++)
            row.Entries.Add(new($"Surplus cell {i + 1}", StoredText.Read(_parser.TextOf(i))));
        return row;
    }

    public override void Dispose() => _input?.Dispose();

    [MethodImpl(Portable.Inline)]
    private bool NextRecord(CsvParser parser)
    {
        while (parser.Next())
        {
            bool isPassed =
                parser.Count == _ordinals.Length ? parser[0].Length == _firstNameLength && PassRepeatedHeader(parser) : PassComment(parser);
            if (!isPassed)
                return true;
        }

        return false;
    }

    [MethodImpl(Portable.Inline)]
    private void Interpret(ref Cell cell, bool isQuoted)
    {
        ReadOnlySpan<byte> text = new(Bytes, cell.Start, cell.Length);
        if (_escape.IsNull(text) || (_isLog && text is [(byte)'-']))
        {
            cell.Kind = DataType.Null;
            cell.Length = 0;
        }
        else if (isQuoted && text is [CsvEscape.Mark, ..] && _escape.Needs(text[1..]))
        {
            cell.Start++;
            cell.Length--;
        }
    }

    private bool NextFile()
    {
        if (_label.Length > 0 && TotalLabels.Contains(StoredText.Read(_label.Span).TrimEnd(':')))
            options.Warnings.Say(
                $"{source.Describe(Row)} looks like a totals row, and is read as a record. If it is none, remove the line."
            );
        _label.Clear();
        _input?.Dispose();
        _parser = null;
        if (_file + 1 == source.Files.Length)
            return false;
        _file++;
        Expect(File.Columns);
        _parser = File.OpenRows(out _input);
        _isLog = File.IsLog;
        _firstNameLength = File.WrittenHeader is [var first, _, ..] ? first.Length : -1;
        _parser.AcceptsLooseQuotes = AcceptLooseQuotes;
        if (_isLog)
            _parser.OnDirective = line => Expect(CsvFile.FieldsIn(line));
        return true;
    }

    private void Expect(string[]? columns)
    {
        if (columns is null)
            return;
        _ordinals = Array.ConvertAll(columns, source.FindGiven);
        if (Array.IndexOf(_ordinals, -1) >= 0)
            throw CsvParser.Malformed(
                File.Name,
                _parser!.Line,
                "the log gained fields while it was read.",
                Outcomes.NothingStored,
                "Try again."
            );
        foreach (ref Cell cell in Cells.AsSpan())
            cell.Kind = Cell.Absent;
    }

    private bool AcceptLooseQuotes(int cells)
    {
        if (cells != _ordinals.Length || cells < 2)
            return false;
        options.Warnings.Say(
            "loose quotes among the rows",
            $"{File.Name}, line {_parser!.Line}: a cell holds quotes that are not doubled. "
                + "They are kept as text, here and in any other line or file that has every cell in quotes."
        );
        return true;
    }

    /// <summary>As in exports that were joined. Two cells may equal their names by chance, so such a row stays.</summary>
    private bool PassRepeatedHeader(CsvParser parser)
    {
        byte[][] header = File.WrittenHeader;
        for (int i = 0; i < parser.Count; i++)
        {
            if (i == header.Length || !parser.TextOf(i).SequenceEqual(header[i]))
                return false;
        }

        string outcome = parser.Count > 2 ? "is skipped, as is any other that does" : "is read as a record. If it is none, remove the line";
        options.Warnings.Say(
            parser.Count > 2 ? "skipped headers" : $"header in {_file}",
            $"{File.Name}, line {parser.Line} repeats the header, and {outcome}."
        );
        return parser.Count > 2;
    }

    /// <summary>For a line that does not fit the columns. One that fits is a row, whatever it starts with.</summary>
    private bool PassComment(CsvParser parser)
    {
        ReadOnlySpan<byte> first = parser.TextOf(0);
        bool isComment =
            !parser[0].IsQuoted && first is [(byte)'#', ..] && (first is [_, (byte)' ', ..] || (File.HasComments && parser.Count == 1));
        if (!isComment || (!File.HasComments && (options.AllowShortRows || parser.Count > 1)))
            return false;
        options.Warnings.Say(
            "comments among the rows",
            $"{File.Name}, line {parser.Line} is skipped as a comment, as is any other that starts with # and does not fit the columns."
        );
        return true;
    }

    /// <summary>Two stray quotes make one cell of all that is between them, and that is valid CSV.</summary>
    private void WarnOfJoinedRows(CsvParser parser)
    {
        char delimiter = File.Dialect.Delimiter;
        if (parser.Count < 2 || !IsRowLike(parser, delimiter))
            return;
        IEnumerable<string> cells = Enumerable.Range(0, parser.Count).Select(i => StoredText.Read(parser.TextOf(i)));
        string[] lines = string.Join(delimiter.ToString(), cells).Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
        if (lines.Length > 1 && Array.TrueForAll(lines, line => line.Split(delimiter).Length == _ordinals.Length))
            options.Warnings.Say(
                "quotes among the rows",
                $"{source.Describe(Row)}: quotes make one record of {lines.Length} lines that each look like a row. "
                    + "If the file never uses quotes to enclose cells, use -NoQuote."
            );
    }

    /// <summary>Its breaks lie in a cell that has delimiters too, and not as a sentence has, with a space behind.</summary>
    private static bool IsRowLike(CsvParser parser, char delimiter)
    {
        for (int i = 0; i < parser.Count && delimiter < 0x80; i++)
        {
            ReadOnlySpan<byte> text = parser.TextOf(i);
            if (parser[i].IsQuoted && text.IndexOfAny("\r\n"u8) >= 0)
                return text.IndexOf((byte)delimiter) >= 0 && text.IndexOf([(byte)delimiter, (byte)' ']) < 0;
        }

        return false;
    }

    /// <summary>Judges a row whose number of cells may not be that of the columns.</summary>
    private Fault? Measure(CsvParser parser)
    {
        int columns = _ordinals.Length;
        int count = parser.Count;
        for (int i = count; i < columns; i++)
            Cells[_ordinals[i]].Kind = Cell.Absent;
        bool fits = count >= columns ? count <= columns + File.SpareCells : options.AllowShortRows;
        for (int i = columns; fits && i < count; i++)
            fits = StoredText.Trim(parser.TextOf(i)).IsEmpty;
        if (fits)
            return null;
        string problem = $"the row has {Wording.Count(count, "cell")}, and the header has {columns}.";
        string? start =
            parser.Line < 12 && !_isLog
                ? "If a title stands above the real header, use -SkipLines; if the separator is wrong, -Delimiter."
                : null;
        return new(ErrorKind.MalformedCsv, problem) { Remedy = ErrorText.Sentences(RemedyForRow(isShort: count < columns), start) };
    }

    private string RemedyForRow(bool isShort)
    {
        if (isShort)
            return "The file may be cut short; if it leaves out empty cells at the end of rows, use -AllowShortRow.";
        if (_isLog)
            return "A cell may hold the separator; -SkipInvalid hands such rows back.";
        if (options.Header is not null)
            return "A cell that holds the separator needs quotes; or -Header lacks a name.";
        return "A cell that holds the separator needs quotes. If the header lacks a name, give all with -Header, "
            + $"and -SkipLines {File.HeaderLine} -AllowShortRow.";
    }
}
