using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>
/// The updates, or else the removals, that a command has found for one table. All are found, and all script is run, before
/// any is made, so no record is met twice and script never sees half the work.
/// </summary>
internal sealed class ChangePlan(TableSchema schema, Scratch scratch) : IDisposable
{
    private readonly UpdateSpool _changes = new(scratch);

    public long Count => _changes.Count;

    /// <summary>Makes the changes of some plans as one set. Returns what they came to, foreign keys' rules included.</summary>
    /// <param name="limit">Holds for each plan's table, and counts what foreign keys remove from that table too.</param>
    public static string Apply(IWriteSession session, List<ChangePlan> plans, RemovalLimit? limit)
    {
        using IChangeSet changes = session.BeginChanges(Blame.Plain);
        foreach (ChangePlan plan in plans)
            plan.WriteTo(changes);
        changes.Finish();
        foreach (ITableWriter writer in changes.Writers)
        {
            if (limit is not null && plans.Exists(plan => plan.IsFor(writer.Schema)))
                limit.Require(
                    writer.Schema.Name,
                    writer.Removed,
                    () => session.Count(writer.Schema) + writer.Removed,
                    "Check which records are meant."
                );
        }

        return Describe(changes.Writers);
    }

    /// <summary>For a later session than the one that it was made in: whether the columns and the records are still as they were.</summary>
    public bool IsCurrent(ISession session)
    {
        if (
            session.Schemas.Find(schema.Definition.Id) is not { } now
            || now.Layout.Version != schema.Layout.Version
            || !now.Columns.Select(Traits).SequenceEqual(schema.Columns.Select(Traits))
        )
            return false;
        schema = now;
        using var asRead = new ReadRecords(scratch);
        using UpdateSpool.Reader change = _changes.Read();
        int[] positions = [.. Enumerable.Range(0, now.Columns.Length)];
        while (change.Next())
            asRead.Add(change.Id, change.Before, now, positions);
        return asRead.FirstChanged(session.Open(now), ignoresMissing: false, id => id) is null;

        static (int, string, ColumnType) Traits(Column column) => (column.Id, column.Name, column.Type);
    }

    public void AddRemoval(RecordStream current) => _changes.Add(current.Id, current.Record, []);

    public void AddUpdate(RecordStream current, ReadOnlySpan<byte> after) => _changes.Add(current.Id, current.Record, after);

    /// <summary>The records as they end up, or as they were when removed.</summary>
    public RecordStream Results() => _changes.Read();

    public void Dispose() => _changes.Dispose();

    /// <summary>Such as: 1 record of table 'Sites' removed, 3 records of table 'Hosts' changed.</summary>
    public static string Describe(IReadOnlyList<ITableWriter> writers)
    {
        List<string> parts = [];
        foreach (ITableWriter writer in writers)
        {
            if (writer.Inserted > 0)
                parts.Add($"{Wording.Count(writer.Inserted, "record")} of table '{writer.Schema.Name}' added");
            if (writer.Removed > 0)
                parts.Add($"{Wording.Count(writer.Removed, "record")} of table '{writer.Schema.Name}' removed");
            if (writer.Updated > 0)
                parts.Add($"{Wording.Count(writer.Updated, "record")} of table '{writer.Schema.Name}' changed");
        }

        return parts.Count > 0 ? string.Join(", ", parts) : $"0 records of table '{writers[0].Schema.Name}' changed";
    }

    private bool IsFor(TableSchema table) => table.IsSameAs(schema);

    [MethodImpl(Portable.Hot)]
    private void WriteTo(IChangeSet changes)
    {
        ITableWriter writer = changes.For(schema);
        using UpdateSpool.Reader change = _changes.Read();
        while (change.Next())
        {
            if (change.After.IsEmpty)
                writer.Remove(change.Id, change.Before);
            else
                writer.Update(change.Id, change.Before, change.After, Blame.NoRow);
        }
    }
}
