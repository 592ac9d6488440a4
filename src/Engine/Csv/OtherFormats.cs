namespace PSRecordDb.Engine.Csv;

/// <summary>Files that are taken for CSV by mistake.</summary>
internal static class OtherFormats
{
    /// <summary>What a file that starts like this is, and what to do. Null if it may be CSV.</summary>
    public static string? Describe(ReadOnlySpan<byte> start)
    {
        if (start.StartsWith("PK\u0003\u0004"u8))
            return "this is a zip file or an Excel workbook, not CSV. Unpack it, or save the sheet as CSV.";
        if (start is [0xD0, 0xCF, 0x11, 0xE0, ..])
            return "this is an older or a protected Excel workbook, or another Office file, not CSV. Save the sheet as CSV.";
        if (start.StartsWith("ElfFile\0"u8))
            return "this is an event log, not CSV. Pipe Get-WinEvent -Path to Add-RdbRecord, or save it as CSV.";
        if (start.StartsWith("SQLite format 3\0"u8))
            return "this is an SQLite database, not CSV. Export its tables as CSV.";
        if (start.StartsWith("%PDF-"u8))
            return "this is a PDF document, not CSV.";
        return IsMarkup(start)
            ? "this is XML or HTML, not CSV. If it is a workbook, save the sheet as CSV; "
                + "else read it as objects, and pipe those to Add-RdbRecord."
            : null;
    }

    /// <summary>Refuses a name under which Excel would not open CSV, and warns of one that misleads.</summary>
    public static void CheckExportName(string path, Warnings warnings)
    {
        string name = Path.GetFileName(path);
        string extension = Path.GetExtension(name).ToLowerInvariant();
        if (extension is ".xlsx" or ".xlsm" or ".xlsb" or ".ods")
            throw new EngineException(
                ErrorKind.InvalidValue,
                $"{Wording.Quote(name)} names an Excel workbook, but the export is CSV, which Excel would not open under that name."
            )
            {
                Outcome = Outcomes.NothingExported,
                Remedy = "End the name in .csv, and give -Encoding utf8BOM for Excel.",
            };
        if (extension is ".xls" or ".json" or ".xml" or ".html" or ".zip" or ".pdf" or ".parquet")
            warnings.Say(
                $"{Wording.Quote(name)} will hold CSV, which its name does not say. End the name in .csv, or in .csv.gz to compress it."
            );
    }

    private static bool IsMarkup(ReadOnlySpan<byte> start) =>
        start.StartsWith("<?xml "u8)
        || start.StartsWith("<html"u8)
        || start.StartsWith("<!DOCTYPE "u8)
        || start.StartsWith("<Objs Version="u8);
}
