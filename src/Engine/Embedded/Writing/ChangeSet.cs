using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Embedded.Writing;

/// <summary>
/// One command's changes, to its table and to those that foreign keys draw in. <see cref="Finish"/> judges the end result.
/// </summary>
/// <param name="looksUpKeys">Keeps unique indexes current from row to row.</param>
internal sealed class ChangeSet(StoredTables tables, Blame blame, bool looksUpKeys, Func<TableSchema, ChangeListener?>? listenerFor)
    : IChangeSet
{
    private readonly List<TableWriter> _writers = [];
    private readonly List<ForeignKeyGuard> _guards = [];

    public IReadOnlyList<ITableWriter> Writers => _writers;

    ITableWriter IChangeSet.For(TableSchema table) => For(table);

    public TableWriter For(TableSchema schema)
    {
        if (_writers.Find(writer => writer.Table.Schema.IsSameAs(schema)) is { } known)
            return known;
        _writers.Add(new(tables.Open(schema), this, blame, looksUpKeys) { Listener = listenerFor?.Invoke(schema) });
        return _writers[^1];
    }

    public ForeignKeyGuard GuardOf(Referrer referrer)
    {
        if (_guards.Find(guard => guard.Referrer.IsSameAs(referrer)) is { } known)
            return known;
        _guards.Add(new(tables, referrer));
        return _guards[^1];
    }

    public void Finish(Action<long, IndexDefinition>? excuse = null)
    {
        // One rule at a time, since each asks the indexes. Removals go first: there is no need to clear what goes anyway.
        do
        {
            _writers.ForEach(writer => writer.FlushIndexes());
        } while (ApplyNext(DeleteRule.Cascade) || ApplyNext(DeleteRule.SetNull));

        _guards.ForEach(guard => guard.Verify(blame, excuse));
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
