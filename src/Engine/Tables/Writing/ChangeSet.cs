using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Tables;

/// <summary>One command's changes, to its table and to those that foreign keys draw in. <see cref="Finish"/> judges the end result.</summary>
/// <param name="looksUpKeys">Keeps unique indexes current from row to row.</param>
internal sealed class ChangeSet(WriteSession session, Blame blame, bool looksUpKeys = false) : IDisposable
{
    private readonly List<TableWriter> _writers = [];
    private readonly List<ForeignKeyGuard> _guards = [];

    public TableWriter For(TableSchema schema)
    {
        if (_writers.Find(writer => writer.Table.Schema.IsSameAs(schema)) is { } known)
            return known;
        _writers.Add(new(session.Open(schema), this, blame, looksUpKeys));
        return _writers[^1];
    }

    public ForeignKeyGuard GuardOf(Referrer referrer)
    {
        if (_guards.Find(guard => guard.Referrer.IsSameAs(referrer)) is { } known)
            return known;
        _guards.Add(new(session, referrer));
        return _guards[^1];
    }

    /// <param name="excuse">Takes the rows of input that break a foreign key, in place of an error. The caller must then undo the changes.</param>
    public void Finish(Action<long, IndexDefinition>? excuse = null)
    {
        // One rule at a time, since each asks the indexes. Removals go first: there is no need to clear what goes anyway.
        do
        {
            _writers.ForEach(writer => writer.FlushIndexes());
        } while (ApplyNext(DeleteRule.Cascade) || ApplyNext(DeleteRule.SetNull));

        _guards.ForEach(guard => guard.Verify(blame, excuse));
    }

    /// <summary>Such as: 1 record of table 'Sites' removed, 3 records of table 'Hosts' changed.</summary>
    public string Describe()
    {
        List<string> parts = [];
        foreach (TableWriter writer in _writers)
        {
            if (writer.Removed > 0)
                parts.Add($"{Wording.Count(writer.Removed, "record")} of table '{writer.Table.Schema.Name}' removed");
            if (writer.Updated > 0)
                parts.Add($"{Wording.Count(writer.Updated, "record")} of table '{writer.Table.Schema.Name}' changed");
        }

        return parts.Count > 0 ? string.Join(", ", parts) : $"0 records of table '{_writers[0].Table.Schema.Name}' changed";
    }

    public void Dispose()
    {
        _writers.ForEach(writer => writer.Dispose());
        _guards.ForEach(guard => guard.Dispose());
    }

    private bool ApplyNext(DeleteRule rule)
    {
        ForeignKeyGuard? next = _guards.Find(guard => guard.HasRemovedParents && guard.Key.Reference!.OnDelete == rule);
        next?.ApplyDeleteRule(this);
        return next is not null;
    }
}
