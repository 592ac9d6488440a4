using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Stores;

/// <summary>How one command names the row that an error is about, and what it advises.</summary>
/// <param name="PlaceOfRow">Null where the command has no rows of input.</param>
internal sealed record Blame(Func<long, ErrorPlace>? PlaceOfRow, string? Advice)
{
    /// <summary>The number of a change that came from no row of input.</summary>
    public const long NoRow = 0;

    public static Blame Plain { get; } = new(null, Outcomes.NothingChanged);

    /// <summary>A second row in the same message, without the table's name again.</summary>
    public string? Other(long row) => PlaceOf(row) is { } place ? ErrorText.Of(place with { Table = null }) : null;

    public EngineException For(Fault fault, TableSchema table, long row, ReadOnlySpan<byte> record) =>
        Error(fault, table, PlaceOf(row) ?? table.PlaceOf(record));

    public EngineException For(Fault fault, TableSchema table, long row) =>
        Error(fault, table, PlaceOf(row) ?? ErrorPlace.InTable(table.Name));

    private ErrorPlace? PlaceOf(long row) => row == NoRow ? null : PlaceOfRow?.Invoke(row);

    private EngineException Error(Fault fault, TableSchema table, ErrorPlace place) =>
        new(fault.At(place).Advising(Advice) with { Table = table.Name });
}
