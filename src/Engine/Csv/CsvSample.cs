using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Csv;

/// <summary>The first records of a file as one delimiter splits them. The first record is the would-be header.</summary>
internal sealed class CsvSample
{
    public const int MostBytes = 60 << 10;
    private const int MostRecords = 50;

    // Records with a quote in the middle of a cell, which the wrong delimiter causes.
    private readonly int _strayQuotes;

    public CsvSample(byte[] start, CsvDialect dialect)
    {
        Dialect = dialect;
        var parser = new CsvParser(new MemoryStream(start).Read, "", dialect with { Trim = true });
        try
        {
            while (Records.Count < MostRecords && parser.Next())
            {
                Records.Add(Read(parser, out bool hasStrayQuote));
                _strayQuotes += hasStrayQuote && dialect.HasQuotes ? 1 : 0;
            }

            IsWhole = start.Length < MostBytes && Records.Count < MostRecords;
            if (start.Length == MostBytes && Records.Count is > 1 and < MostRecords)
                Records.RemoveAt(Records.Count - 1); // It is cut off.
        }
        catch (EngineException)
        {
            // With the wrong delimiter, quotes look misplaced. With the right one, reading the file reports it.
        }
    }

    public CsvDialect Dialect { get; }

    public List<SampleRecord> Records { get; } = [];

    /// <summary>Its last record is the last of the file.</summary>
    public bool IsWhole { get; }

    public List<SampleRecord> Rows => Below(0);

    private int HeaderWidth => Records.Count == 0 ? 0 : Records[0].Cells.Length;

    /// <summary>The most common number of cells below the header, and how many rows have it.</summary>
    private (int Width, int Rows) Usual =>
        Rows.GroupBy(row => row.Cells.Length)
            .Select(group => (Width: group.Key, Rows: group.Count()))
            .OrderByDescending(each => each.Rows)
            .ThenByDescending(each => each.Width)
            .FirstOrDefault();

    /// <summary>By the delimiter that is given, else by the one that splits the header and the most rows alike, else the rows.</summary>
    public static CsvSample Best(byte[] start, char? given, CsvOptions options)
    {
        List<CsvSample> samples = [new(start, options.Dialect with { Delimiter = CsvDialect.RequireDelimiter(given ?? ',') })];
        foreach (char other in given is null ? $";\t|{options.LikelyDelimiter}" : "")
        {
            if (start.AsSpan().IndexOf(StoredText.ToBytes(other.ToString())) >= 0)
                samples.Add(new(start, options.Dialect with { Delimiter = other }));
        }

        return samples.Count == 1
            ? samples[0]
            : samples.OrderByDescending(sample => sample.Score(options)).ThenByDescending(sample => sample.HeaderWidth).First();
    }

    public List<SampleRecord> Below(int index) => index < Records.Count ? Records.GetRange(index + 1, Records.Count - index - 1) : [];

    public List<string?[]> CellsBelow(int index) => Below(index).ConvertAll(row => row.Cells);

    private static SampleRecord Read(CsvParser parser, out bool hasStrayQuote)
    {
        string?[] cells = new string?[parser.Count];
        bool isSpaced = hasStrayQuote = false;
        for (int i = 0; i < cells.Length; i++)
        {
            cells[i] = parser.IsBlank(i) ? null : StoredText.Read(parser.TextOf(i));
            hasStrayQuote |= !parser[i].IsQuoted && parser.TextOf(i).IndexOf((byte)'"') >= 0;
            isSpaced |= i > 0 && cells[i] is not null && parser.Bytes[parser[i].Start - 1] == ' ';
        }

        return new(parser.Line, parser.LastLine, cells, isSpaced);
    }

    /// <summary>A wide header explains the lines above it too, however another delimiter would split them.</summary>
    private double TitleScore(Title title) =>
        1.25 + Below(title.HeaderIndex).Count + (Records[title.HeaderIndex].Filled > 4 ? title.HeaderIndex : 0);

    private double Score(CsvOptions options)
    {
        int agreeing = Rows.Count(row => row.Cells.Length - HeaderWidth is 0 or 1);
        (int width, int rows) = Usual;
        double splitsHeader = HeaderWidth > 1 ? 1.5 + agreeing : 0;
        double splitsRows = width > 1 && rows > 1 && rows * 2 > Records.Count - 1 ? rows - 0.5 + (width / 1000.0) : 0;

        // The table is asked only about a last line, for which no rows can speak.
        bool NamesColumns(string[] names) => IsWhole && names.SequenceEqual(Records[^1].Names) && options.NamesColumns(names);
        double splitsBelowTitle = Title.Find(this, NamesColumns) is { IsClear: true } title ? TitleScore(title) : 0;
        return Math.Max(splitsHeader, Math.Max(splitsRows, splitsBelowTitle)) - _strayQuotes;
    }
}

/// <param name="Cells">Null for a blank cell.</param>
/// <param name="IsSpaced">A delimiter has a space after it, as a comma in a sentence has.</param>
internal sealed record SampleRecord(long Line, long LastLine, string?[] Cells, bool IsSpaced)
{
    public int Filled => Array.FindAll(Cells, cell => cell is not null).Length;

    public string[] Names => [.. Cells.OfType<string>()];
}
