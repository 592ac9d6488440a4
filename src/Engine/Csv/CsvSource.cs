using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Csv;

/// <summary>The rows of one or more files as one input, their columns matched by name. A row's number is its file and its line.</summary>
internal sealed class CsvSource : RowSource
{
    private const int LineBits = 40;
    private static readonly HashSet<string> TotalLabels = new(
        ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totaal", "totale"],
        CaseFold.Names
    );
    private readonly CsvOptions _options;
    private readonly int[][] _ordinals;
    private readonly HashSet<long> _warnedRows = [];
    private readonly List<RowCursor> _cursors = [];

    /// <param name="conventions">Without spellings of null, which the options' escape has.</param>
    public CsvSource(IEnumerable<string> paths, CsvOptions options, TextConventions conventions)
        : base(conventions)
    {
        _options = options;
        Files = [.. paths.Select(path => new CsvFile(path, options))];
        _ordinals =
        [
            .. Files.Select((file, i) => Array.ConvertAll(file.Columns, name => Declare(name, ((long)i << LineBits) | file.HeaderLine))),
        ];
        conventions.ObjectsAreJson = true;
        conventions.DecimalCommaIsLikely = Array.Exists(Files, file => file.Delimiter == ';');
    }

    public CsvFile[] Files { get; }

    public override string HowToSetType => "give -ColumnType";

    public override RowCursor Open()
    {
        _cursors.Add(new Cursor(this));
        return _cursors[^1];
    }

    public override string Describe(long row) => $"{Files[row >> LineBits].Name}, line {row & ((1L << LineBits) - 1)}";

    public override void Dispose() => _cursors.ForEach(cursor => cursor.Dispose());

    private sealed class Cursor(CsvSource source) : RowCursor(source.Columns.Count)
    {
        private readonly CsvEscape _escape = source._options.Escape;
        private readonly ByteBuffer _label = new(16);
        private CsvInput? _input;
        private CsvParser? _parser;
        private int[] _ordinals = [];
        private int _file = -1;

        [MethodImpl(Portable.Hot)]
        public override bool Next()
        {
            while (_parser?.Next() != true)
            {
                if (!NextFile())
                    return false;
            }

            CsvParser parser = _parser;
            Row = ((long)_file << LineBits) | parser.Line;
            if (Bytes != parser.Bytes)
                Bytes = parser.Bytes;
            if (parser.Count != _ordinals.Length || Fault is not null)
                Fault = Measure(parser);
            for (int i = 0; i < _ordinals.Length && i < parser.Count; i++)
            {
                ref CsvCell read = ref parser[i];
                ref Cell cell = ref Cells[_ordinals[i]];
                (cell.Kind, cell.Start, cell.Length) = (DataType.String, read.Start, read.Length);
                if (read.IsQuoted || _escape.HasNulls)
                    Interpret(ref cell, read.IsQuoted);
            }

            ReadOnlySpan<byte> first = parser.TextOf(0);
            _label.Set(first.Length is >= 3 and <= 12 && first[0] > '9' ? first : default);
            return true;
        }

        public override object? Reproduce(IReadOnlyList<string> names)
        {
            ObjectMap row = ToMap(names);
            for (int i = _ordinals.Length; Fault is not null && i < _parser!.Count; i++)
                row.Entries.Add(new($"Surplus cell {i + 1}", StoredText.Read(_parser.TextOf(i))));
            return row;
        }

        public override void Dispose() => _input?.Dispose();

        [MethodImpl(Portable.Inline)]
        private void Interpret(ref Cell cell, bool isQuoted)
        {
            ReadOnlySpan<byte> text = new(Bytes, cell.Start, cell.Length);
            if (_escape.IsNull(text))
                (cell.Kind, cell.Length) = (DataType.Null, 0);
            else if (isQuoted && text is [CsvEscape.Mark, ..] && _escape.Needs(text[1..]))
                (cell.Start, cell.Length) = (cell.Start + 1, cell.Length - 1);
        }

        private bool NextFile()
        {
            if (_label.Length > 0 && TotalLabels.Contains(StoredText.Read(_label.Span).TrimEnd(':')) && source._warnedRows.Add(Row))
            {
                source._options.Warn(
                    $"{source.Describe(Row)} looks like a totals row, and is read as a record. If it is none, remove the line."
                );
            }

            _label.Clear();
            _input?.Dispose();
            _parser = null;
            if (_file + 1 == source.Files.Length)
                return false;
            _ordinals = source._ordinals[++_file];
            foreach (ref Cell cell in Cells.AsSpan())
                cell.Kind = Cell.Absent;
            _parser = source.Files[_file].OpenRows(out _input);
            return true;
        }

        /// <summary>Judges a row whose number of cells may not be that of the columns.</summary>
        private Fault? Measure(CsvParser parser)
        {
            int columns = _ordinals.Length,
                count = parser.Count;
            for (int i = count; i < columns; i++)
                Cells[_ordinals[i]].Kind = Cell.Absent;
            bool fits = count >= columns ? count <= source.Files[_file].Width : source._options.AllowShortRows;
            for (int i = columns; fits && i < count; i++)
                fits = StoredText.Trim(parser.TextOf(i)).IsEmpty;
            return fits
                ? null
                : new(
                    ErrorKind.MalformedCsv,
                    null,
                    $"the row has {Wording.Count(count, "cell")}, and the header has {columns}. "
                        + (
                            count > columns
                                ? "A cell that holds the separator needs quotes."
                                : "The file may be cut short; if it leaves out empty cells at the end of rows, use -AllowShortRow."
                        )
                        + (
                            parser.Line < 12
                                ? " If a title stands above the real header, use -SkipLines; if the separator is wrong, -Delimiter."
                                : ""
                        )
                );
        }
    }
}
