namespace PSRecordDb.Engine;

internal static class Limits
{
    public const int Columns = 2000;
    public const int NameLength = 256;
    public const int ValueBytes = 64 << 20;
    public const int RecordBytes = 256 << 20;

    /// <summary>As text a value can take twice its bytes: in hexadecimal, or with its quotes doubled.</summary>
    public const int CellBytes = (2 * ValueBytes) + 16;
    public const int RowBytes = (2 * RecordBytes) + (1 << 20);

    public const int ObjectDepth = 32;
    public const int FilterDepth = 200;
    public const int PagesPerTable = 1 << 28;
    public const int IndexesPerTable = 64;
    public const int ColumnsPerIndex = 32;
    public const int SchemaVersions = 0x7FFF;

    public static EngineException Exceeded(string problem, string? outcome = null, string? remedy = null) =>
        new(ErrorKind.LimitExceeded, problem) { Outcome = outcome, Remedy = remedy };

    public static EngineException ValueTooLarge() => Exceeded($"a value is larger than the limit of {ValueBytes >> 20} MiB.");
}
