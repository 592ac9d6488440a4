using PSRecordDb.Engine.Input;

namespace PSRecordDb.Engine.Csv;

/// <summary>
/// Lines that stand above the header. A line that is as full as a row never counts as one, so skipping them loses no row.
/// </summary>
/// <param name="HeaderIndex">Among the sample's records.</param>
/// <param name="IsClear">False if the first line may be the header after all.</param>
internal sealed record Title(int HeaderIndex, bool IsClear)
{
    private const int MostLines = 45;

    /// <param name="namesColumns">Whether some texts are all columns of the table.</param>
    public static Title? Find(CsvSample sample, Func<string[], bool> namesColumns)
    {
        List<SampleRecord> records = sample.Records;
        int fullest = 0;
        for (int i = 1; i < Math.Min(MostLines, sample.IsWhole ? records.Count : records.Count - 1); i++)
        {
            if (!IsLabelled(records[i - 1]))
                fullest = Math.Max(fullest, records[i - 1].Filled);
            if (records[i].Filled <= Math.Max(1, fullest) || IsLabelled(records[i]) || !FitsRows(sample, i))
                continue;
            if (!HeaderCheck.CouldBeHeader(records[i].Cells) || namesColumns(records[0].Names))
                return null;
            return i == records.Count - 1 ? JudgeWithoutRows(sample, i, fullest, namesColumns) : Judge(sample, i, fullest, namesColumns);
        }

        return null;
    }

    /// <summary>How many lines at the start are comments. A header may start with # too, and is then as wide as the rows.</summary>
    public static int CountComments(byte[] start, Func<byte[], CsvSample> sampleOf)
    {
        if (start is not [(byte)'#', ..])
            return 0;
        var parser = new CsvParser(new MemoryStream(start).Read, "", new(','));
        List<byte[]> lines = [];
        while (
            parser.Peek(start.Length) is [(byte)'#' or (byte)'\r' or (byte)'\n', ..] rest && rest.IndexOfAny("\r\n"u8) is int end and >= 0
        )
        {
            lines.Add(rest[..end].ToArray());
            parser.SkipLine();
        }

        CsvSample body = sampleOf(parser.Peek(start.Length).ToArray());
        if (body.Records is not [var first, ..])
            return 0;
        if (first.Cells.Length == 1 && !Array.TrueForAll([.. lines], line => line is [] or [_] or [_, (byte)' ' or (byte)'#', ..]))
            return 0;
        if (HeaderCheck.IsProven(first.Cells, body.CellsBelow(0)))
            return lines.Count;
        int header = lines.FindIndex(line =>
            new CsvSample(line, body.Dialect).Records is [var only] && only.Cells.Length == first.Cells.Length
        );
        return header < 0 ? lines.Count : header;
    }

    private static Title? Judge(CsvSample sample, int index, int fullest, Func<string[], bool> namesColumns)
    {
        SampleRecord header = sample.Records[index];
        bool isSetOff = header.Line > sample.Records[index - 1].LastLine + 1;
        bool isProven = HeaderCheck.IsProven(header.Cells, sample.CellsBelow(index)) || namesColumns(header.Names);
        bool isSparse = fullest * 2 <= header.Filled;
        if ((isSetOff && (isProven || isSparse)) || (isProven && isSparse))
            return new(index, IsClear: true);

        // Otherwise a first line with several names is a header that lacks some.
        return isProven || fullest <= 1 && (header.Filled > 2 || sample.Records[0].Cells.Length == 1) ? new(index, IsClear: false) : null;
    }

    /// <summary>
    /// For the last line, as in a report of nothing. No rows can prove that it is the header, but phrases above it speak for
    /// that. In doubt there is no title, since the lines above would be the file's rows.
    /// </summary>
    private static Title? JudgeWithoutRows(CsvSample sample, int index, int fullest, Func<string[], bool> namesColumns)
    {
        SampleRecord header = sample.Records[index];
        if (namesColumns(header.Names))
            return new(index, IsClear: true);
        if (HeaderCheck.IsProven(sample.Records[0].Cells, []))
            return null;
        bool isBelowPhrase = sample.Records[0].Names is [string first] && first.Contains(" ") && fullest == 1;
        bool isWider = header.Cells.Length > Math.Max(2, sample.Records[0].Cells.Length);
        bool isClear = (isBelowPhrase && isWider && !header.IsSpaced) || Judge(sample, index, fullest, namesColumns)?.IsClear == true;
        return isClear ? new(index, IsClear: true) : null;
    }

    /// <summary>As in "Exported:,2025-04-25".</summary>
    private static bool IsLabelled(SampleRecord record) =>
        record.Cells[0] is [.., ':'] && Array.Exists(record.Cells, cell => cell is not [.., ':']);

    private static bool FitsRows(CsvSample sample, int index)
    {
        List<SampleRecord> rows = sample.Below(index);
        if (rows.Count == 0)
            return true;
        int width = sample.Records[index].Cells.Length;
        bool isFull = sample.Records[index].Filled * 2 > rows.Max(row => row.Filled);
        return isFull && rows.FindAll(row => row.Cells.Length - width is 0 or 1).Count * 2 >= rows.Count;
    }
}
