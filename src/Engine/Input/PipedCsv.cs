using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>Signs that Import-Csv misread the file that some piped rows came from.</summary>
internal static class PipedCsv
{
    private const int SampleRows = 50;

    /// <param name="namesAreKnown">The table had every column, so the header was read rightly.</param>
    public static void Warn(StagedRows rows, Warnings warnings, bool namesAreKnown)
    {
        string? problem = namesAreKnown ? null : FaultInHeader(rows);
        if (problem is null && rows.FirstUndecodedRow > 0)
            problem =
                $"{rows.Describe(rows.FirstUndecodedRow)}: the text holds U+FFFD, which stands for bytes that were read in the "
                + "wrong encoding. Load the file with Import-RdbCsv, or give Import-Csv its -Encoding.";
        if (problem is not null)
            warnings.Say(nameof(PipedCsv), problem);
    }

    private static string? FaultInHeader(StagedRows source)
    {
        string[] names = [.. source.Columns];
        List<string?[]> rows = [];
        using RowCursor cursor = source.Open();
        while (rows.Count < SampleRows && cursor.Next())
            rows.Add([
                .. Enumerable.Range(0, names.Length).Select(i => cursor.KindOf(i) == DataType.String ? StoredText.Read(cursor[i]) : null),
            ]);
        if (names.Length == 0 || rows.Count == 0)
            return null;
        string place = source.Describe(source.Details(0).FirstRow);
        foreach (char delimiter in ";\t|,")
        {
            if (IsUnsplit(names, rows[0], delimiter))
                return $"{place}: the name {Wording.Quote(names[0])} looks like a header that was not split at its separator. "
                    + "Load the file with Import-RdbCsv, or give Import-Csv its -Delimiter.";
        }

        return HeaderCheck.LooksLikeRecord(names, rows)
            ? $"{place}: the names look like a record: {Wording.Quote(string.Join(",", names))}. "
                + "If the file has no header, name its columns with -Header, for Import-Csv or Import-RdbCsv."
            : null;
    }

    private static bool IsUnsplit(string[] names, string?[] row, char delimiter) =>
        names[0].IndexOf(delimiter) >= 0
        && (delimiter != ',' || (names.Length == 1 && !names[0].Contains(", ")))
        && (names.Length == 1 || row[0]?.IndexOf(delimiter) >= 0);
}
