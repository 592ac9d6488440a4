using System.Text;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Csv;

/// <summary>A CSV file that rows are to be added to, and how it is written.</summary>
internal sealed class AppendTarget
{
    private const int SampledLines = 1000;
    private readonly HashSet<char> _decimalMarks = [];
    private readonly CsvFile _file;
    private readonly Warnings _warnings;

    /// <param name="delimiter">Null to find it.</param>
    /// <param name="stated">A byte-order mark overrides it.</param>
    public AppendTarget(string path, char? delimiter, Encoding? stated, Warnings warnings)
    {
        _warnings = warnings;
        _file = new(
            path,
            new(new(formulas: true, null), warnings)
            {
                Delimiter = delimiter,
                Encoding = stated,
                SkipLines = 0,
                NamesColumns = _ => true,
            }
        );

        // A file that is not UTF-8 may show that only far down, and a zipped one has its end only there.
        using var input = new CsvInput(path, stated, null);
        Encoding = input.Encoding;
        var parser = new CsvParser(input.Read, _file.Name, _file.Dialect);
        while (parser.Next())
        {
            for (int i = 0; parser.Line < SampledLines && i < parser.Count; i++)
                NoteDecimalMark(parser.TextOf(i));
        }

        EndsInLineBreak = parser.EndedInLineBreak;
    }

    public char Delimiter => _file.Dialect.Delimiter;

    public Encoding Encoding { get; }

    public bool EndsInLineBreak { get; }

    public void CheckDecimalMark(string mark)
    {
        if (_decimalMarks.Count == 1 && !_decimalMarks.Contains(mark[0]))
            _warnings.Say(
                $"{_file.Name} has numbers with '{_decimalMarks.Single()}' as their decimal mark, and the new rows get '{mark}'. "
                    + "Give -UseCulture on every export to it, or on none."
            );
    }

    /// <summary>The terms in the order of the file's columns.</summary>
    /// <param name="fillsGaps">Leaves the cells of a column empty if there is no term for it.</param>
    public Term[] Arrange(Term[] terms, bool fillsGaps)
    {
        string[] extra = [.. terms.Select(term => term.Name).Where(name => !_file.Columns.Any(column => Matches(column, name)))];
        string[] lacking = Array.FindAll(_file.Columns, column => !Array.Exists(terms, term => Matches(column, term.Name)));
        if (lacking.Length > 0 && (!fillsGaps || lacking.Length == _file.Columns.Length))
        {
            throw new EngineException(
                ErrorKind.ColumnNotFound,
                $"{_file.Name} has {Listed(lacking)}, which the records to be appended lack."
            )
            {
                Outcome = Outcomes.NothingExported,
                Remedy =
                    lacking.Length == _file.Columns.Length
                        ? $"Check the file, and that its separator is {Wording.Quote($"{Delimiter}")}."
                        : "Give them with -Property, or use -Force to leave those cells empty.",
            };
        }

        if (extra.Length > 0)
            _warnings.Say($"{_file.Name} has no column {Listed(extra)}, so those values are left out.");
        return Array.ConvertAll(
            _file.Columns,
            column => Array.Find(terms, term => Matches(column, term.Name)) ?? new(column, -1, new(null, _ => null))
        );

        static bool Matches(string column, string name) => Names.Same(column.Trim(), name.Trim());

        static string Listed(string[] names) => string.Join(", ", names.Select(Wording.Quote));
    }

    private void NoteDecimalMark(ReadOnlySpan<byte> cell)
    {
        string marks = string.Concat(
            StoredText.Read(cell.Length < 40 && Portable.IsAscii(cell) ? cell : []).TrimStart('-').Where(c => !char.IsDigit(c))
        );
        if (cell.Length > 2 && marks is "." or ",")
            _decimalMarks.Add(marks[0]);
    }
}
