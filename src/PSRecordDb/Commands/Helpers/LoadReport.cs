using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>Runs the batches of one table's load, and after each commit hands back its records and the rows that were left out.</summary>
internal sealed class LoadReport(Connection db, string table, bool passesRecords)
{
    private readonly RdbCommand _command = db.Command;
    private LoadResult? _batch;
    private RecordShape? _shape;

    public bool IncludesIds { get; init; }

    public RdbImportResult Totals { get; } = new(table);

    public static void WriteErrors(RejectedRows rejected, RdbCommand command)
    {
        if (rejected.Count > 0)
            rejected.Replay((error, row) => command.WriteError(RdbException.ToRecord(error, HostValues.FromEngine(row))));
    }

    /// <summary>Inside the transaction.</summary>
    public LoadResult Load(IWriteSession session, Loader loader)
    {
        _batch = _command.Own(loader.Run(session));
        _shape = passesRecords && loader.Schema is { } schema ? db.ShapeOf(session, schema, withId: IncludesIds) : null;
        return _batch;
    }

    /// <summary>After its commit.</summary>
    public void WriteBatch()
    {
        LoadResult batch = _batch!;
        Totals.Added += batch.Added;
        Totals.Updated += batch.Updated;
        Totals.Skipped += batch.Skipped;
        Totals.Rejected += batch.Rejected.Count;
        WriteErrors(batch.Rejected, _command);
        _shape?.WriteAll(batch.Stored.Read(), _command);
        _command.Disown(batch);
    }

    public void WriteVerbose() =>
        _command.WriteVerbose(
            $"Table '{Totals.Table}': {Totals.Added} added, {Totals.Updated} updated, {Totals.Skipped} skipped, {Totals.Rejected} rejected."
        );
}
