namespace PSRecordDb.Engine.Tables;

/// <summary>How one command names the row that an error is about, and what it advises.</summary>
/// <param name="DescribeRow">Gives such as "hosts.csv, line 3". Null where the command has no rows of input.</param>
internal sealed record Blame(Func<long, string>? DescribeRow, string Advice)
{
    /// <summary>The number of a change that came from no row of input.</summary>
    public const long NoRow = 0;

    public static Blame Plain { get; } = new(null, "Nothing was changed.");

    public string? Row(long row) => row == NoRow ? null : DescribeRow?.Invoke(row);

    /// <summary>A second row in the same message, without the table's name again.</summary>
    public string? Other(long row) =>
        Row(row) is { } place && place.StartsWith("Table '", StringComparison.Ordinal)
            ? place[(place.LastIndexOf(", ", StringComparison.Ordinal) + 2)..]
            : Row(row);

    public EngineException For(Fault fault, Table table, long row, ReadOnlySpan<byte> record) =>
        fault.At(Row(row) ?? $"Table '{table.Schema.Name}', {table.Schema.Identify(record)}", Advice);

    public EngineException For(Fault fault, Table table, long row) => fault.At(Row(row) ?? $"Table '{table.Schema.Name}'", Advice);
}
