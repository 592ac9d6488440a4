using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Csv;

/// <summary>The first records of a file as one delimiter splits them. The first record is the would-be header.</summary>
internal sealed class CsvSample
{
    public const int MostBytes = 60 << 10;
    private const int MostRecords = 50;
    private static readonly char[] Candidates = [',', ';', '\t', '|'];

    // Records with a quote in the middle of a cell, which the wrong delimiter causes.
    private readonly int _strayQuotes;

    public CsvSample(byte[] start, char delimiter)
    {
        Delimiter = delimiter;
        var parser = new CsvParser(new MemoryStream(start).Read, "", delimiter, trim: true);
        try
        {
            while (Records.Count < MostRecords && parser.Next())
            {
                Records.Add(
                    new(
                        parser.Line,
                        [.. Enumerable.Range(0, parser.Count).Select(i => parser.IsBlank(i) ? null : StoredText.Read(parser.TextOf(i)))]
                    )
                );
                _strayQuotes += Enumerable.Range(0, parser.Count).Any(i => !parser[i].IsQuoted && parser.TextOf(i).IndexOf((byte)'"') >= 0)
                    ? 1
                    : 0;
            }

            if (start.Length == MostBytes && Records.Count is > 1 and < MostRecords)
                Records.RemoveAt(Records.Count - 1); // It is cut off.
        }
        catch (EngineException)
        {
            // With the wrong delimiter, quotes look misplaced. With the right one, reading the file reports it.
        }
    }

    public char Delimiter { get; }

    public List<SampleRecord> Records { get; } = [];

    public IEnumerable<SampleRecord> Rows => Records.Skip(1);

    private int HeaderWidth => Records.Count == 0 ? 0 : Records[0].Cells.Length;

    /// <summary>The most common number of cells below the header, and how many rows have it.</summary>
    private (int Width, int Rows) Usual =>
        Rows.GroupBy(row => row.Cells.Length)
            .Select(group => (Width: group.Key, Rows: group.Count()))
            .OrderByDescending(each => each.Rows)
            .ThenByDescending(each => each.Width)
            .FirstOrDefault();

    /// <summary>The delimiter that splits the header and the most rows alike; failing that, the one that splits the rows.</summary>
    public static CsvSample Best(byte[] start)
    {
        CsvSample[] samples = Array.ConvertAll(
            Array.FindAll(Candidates, each => each == ',' || Array.IndexOf(start, (byte)each) >= 0),
            each => new CsvSample(start, each)
        );
        return samples.Length == 1
            ? samples[0]
            : samples.OrderByDescending(sample => sample.Score()).ThenByDescending(sample => sample.HeaderWidth).First();
    }

    /// <summary>The record that looks like the real header, if the first one looks like a title or export details.</summary>
    public SampleRecord? HeaderBelowTitle(bool allowShortRows)
    {
        if (Records.Count < 2)
            return null;
        (int width, int rows) = Usual;
        string?[] first = Records[0].Cells;
        int filled = first.Count(cell => cell is not null),
            widest = Records.Max(record => record.Filled);
        bool onlyTrailing = Rows.All(row =>
            row.Filled <= first.Length
            && row.Cells.Length <= first.Length + 1
            && row.Cells.Skip(first.Length).All(cell => cell is null)
            && row.Cells.Length >= filled
        );
        bool misfit =
            rows * 2 > Records.Count - 1
            && rows > 1
            && !onlyTrailing
            && (width > first.Length || (width < first.Length && !allowShortRows && Records[1].IsAllWords));
        bool titled =
            (widest > filled && (filled * 2 <= widest || first[^1] is null))
            || (
                first[0]?.EndsWith(":", StringComparison.Ordinal) == true
                && !Records[0].Cells.All(cell => cell?.EndsWith(":", StringComparison.Ordinal) == true)
            );
        if (!misfit && !titled)
            return null;
        return Rows.Take(20)
            .FirstOrDefault(row =>
                row.IsAllWords
                && row.Filled >= (misfit ? Math.Min(width, widest) - 1 : widest)
                && row.Cells.Length == width
                && row.Cells[0]?.EndsWith(":", StringComparison.Ordinal) != true
                && (misfit || first[0] is not null || first.Skip(1).Any(cell => cell is null))
            );
    }

    private double Score()
    {
        int agreeing = Rows.Count(row => row.Cells.Length - HeaderWidth is 0 or 1);
        (int width, int rows) = Usual;
        double splitsHeader = HeaderWidth > 1 ? 1.5 + agreeing : 0;
        return Math.Max(splitsHeader, width > 1 && rows > 1 && rows * 2 > Records.Count - 1 ? rows - 0.5 + (width / 1000.0) : 0)
            - _strayQuotes;
    }
}

/// <param name="Cells">Null for a blank cell.</param>
internal sealed record SampleRecord(long Line, string?[] Cells)
{
    public int Filled => Cells.Count(cell => cell is not null);

    public bool IsAllWords => Cells.All(cell => cell is null || cell.Any(char.IsLetter));
}
