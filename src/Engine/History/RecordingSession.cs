using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>A store's session that writes, with every change to a table that keeps history recorded in the same step.</summary>
/// <param name="clock">Gives the time in UTC.</param>
internal sealed class RecordingSession(IWriteSession inner, Func<DateTime> clock) : IWriteSession
{
    private Pending _pending = new();

    /// <summary>Stored with the commit. The first that is given counts.</summary>
    public string? Comment
    {
        get => _pending.Comment;
        set => _pending = _pending with { Comment = _pending.Comment ?? value };
    }

    /// <summary>Asked for a listener to the changes of each table, whether or not it keeps history.</summary>
    public Func<TableSchema, ChangeListener?>? Witness { get; set; }

    public ulong DatabaseId => inner.DatabaseId;

    public Supervision Supervision
    {
        get => inner.Supervision;
        set => inner.Supervision = value;
    }

    public Scratch Scratch => inner.Scratch;

    public WildcardFactory Wildcards => inner.Wildcards;

    public ISchemas Schemas => inner.Schemas;

    public IUpkeep Upkeep => inner.Upkeep;

    public bool IsNewDatabase => inner.IsNewDatabase;

    public Found Find(TableSchema table, Query query) => inner.Find(table, query);

    public Access Explain(TableSchema table, Query query) => inner.Explain(table, query);

    public long Count(TableSchema table) => inner.Count(table);

    public List<Subtotal>? TryTotal(TableSchema table, Filter filter, int[] groupBy, int[] summed) =>
        inner.TryTotal(table, filter, groupBy, summed);

    public void PrepareToAlter(TableSchema table) => inner.PrepareToAlter(table);

    public long LastIdentity(TableSchema table) => inner.LastIdentity(table);

    public FetchStream FetchByKey(TableSchema table, IndexDefinition uniqueKey, KeyBatch keys) => inner.FetchByKey(table, uniqueKey, keys);

    public FetchStream FetchById(TableSchema table, IReadOnlyList<RecordId> ids) => inner.FetchById(table, ids);

    public TableSchema Create(TableDefinition table) => inner.Create(table);

    public TableSchema Alter(TableSchema before, TableDefinition after, RecordStream? rewritten = null)
    {
        if (after.Role != TableRole.Tracked || before.PrimaryKey is not null)
            return inner.Alter(before, after, rewritten);

        HistoryRewriter.RequireOldKey(inner, before, after);
        TableSchema altered = inner.Alter(before, after, rewritten);
        if (altered.PrimaryKey is not null)
            HistoryRewriter.Rewrite(inner, altered, altered);
        return altered;
    }

    public void Drop(TableSchema table)
    {
        if (table.Definition.Role == TableRole.Tracked)
            Discard(table);
        if (!table.Definition.IsSystem)
            _pending = _pending.WithUnrecorded(table.Name);
        inner.Drop(table);
    }

    public IChangeSet BeginChanges(Blame blame, bool isFetchedFrom = false, Func<TableSchema, ChangeListener?>? listenerFor = null) =>
        new RecordedChanges(this, listener => inner.BeginChanges(blame, isFetchedFrom, listener), listenerFor);

    public T Atomically<T>(Func<T> step)
    {
        Pending before = _pending;
        try
        {
            return inner.Atomically(step);
        }
        catch
        {
            _pending = before;
            throw;
        }
    }

    public void Commit()
    {
        if (_pending.Id is long id && (_pending.BeginsHistory || _pending.Tallies.Count > 0))
        {
            var log = CommitLog.Require(inner);
            log.Add(inner, Stamped(id, log.Last));
            Pruning.Prune(inner, clock(), table => _pending.Tallies.ContainsKey(table));
        }

        inner.Commit();
    }

    public void Dispose() => inner.Dispose();

    /// <summary>Starts a table's history, or changes how long it is kept.</summary>
    /// <param name="keepDays">0 for ever, null for no change.</param>
    public TableSchema EnableHistory(TableSchema table, int? keepDays)
    {
        if (table.Definition.Role == TableRole.Tracked)
        {
            if (HistoryState.Of(inner, table) is var state && keepDays is int days && days != state.KeepDays)
                (state with { KeepDays = days }).Save(inner);
            Pruning.Prune(inner, clock(), id => id == table.Definition.Id);
            return table;
        }

        inner.PrepareToAlter(table);
        EntryTable.Create(inner, table);
        long since = CommitLog.Find(inner) is null ? BeginLog() : TakeId();
        _pending = _pending with { BeginsHistory = _pending.BeginsHistory || since > 0 };
        new HistoryState(table.Definition.Id, keepDays ?? 0, since, since, since, table.PrimaryKey!.Columns).Save(inner);
        return inner.Alter(table, table.Definition with { Role = TableRole.Tracked });
    }

    public TableSchema DisableHistory(TableSchema table)
    {
        if (table.Definition.Role != TableRole.Tracked)
            return table;
        Discard(table);
        return inner.Alter(table, table.Definition with { Role = TableRole.User });
    }

    /// <summary>Compacts the store, without the history that has expired.</summary>
    public void Compact()
    {
        Pruning.Prune(inner, clock(), _ => true);

        // Compaction forgets the earlier versions of a schema, so no old record may need them.
        foreach (TableSchema table in Schemas.Tables.Where(table => table.Definition is { Role: TableRole.Tracked, Version: > 0 }).ToList())
        {
            TableHistory.RequireKey(table);
            HistoryRewriter.Rewrite(inner, table, new(table.Definition.Rewritten()));
        }

        inner.Upkeep.Compact();
    }

    /// <summary>The first history begins with a commit 0 of its own, so that the first change is commit 1.</summary>
    private long BeginLog()
    {
        HistoryState.CreateTable(inner);
        CommitLog.Create(inner).Add(inner, Stamped(0, null) with { Unrecorded = [] });
        return 0;
    }

    private long TakeId()
    {
        if (_pending.Id is null)
            _pending = _pending with { Id = (CommitLog.Require(inner).Last?.Id ?? throw InternalTables.Damage("it has no commits")) + 1 };
        return _pending.Id.Value;
    }

    private Commit Stamped(long id, Commit? last)
    {
        DateTime now = clock();
        DateTime time = now <= last?.Time ? last.Time.AddTicks(1) : now;
        return new(id, time, Author.User, Author.Computer, Comment, _pending.Tallies, _pending.Unrecorded);
    }

    private void Discard(TableSchema table)
    {
        int id = table.Definition.Id;
        if (inner.OpenInternal(EntryTable.NameFor(id)) is { } entries)
            inner.Drop(entries.Schema);
        HistoryState.Remove(inner, id);
        if (_pending.Tallies.ContainsKey(id))
            _pending = _pending.WithTally(id, default).WithUnrecorded(table.Name);
        Pruning.RemoveUnneededCommits(inner);
    }

    private void Record(Recorder recorder)
    {
        int id = recorder.Table.Definition.Id;
        bool hasEntries = _pending.Tallies.TryGetValue(id, out Tally soFar);
        Tally more = recorder.Write(inner, TakeId(), hasEntries);
        _pending = _pending.WithTally(id, soFar + more);
    }

    /// <summary>What is known of the commit to come. It is replaced and never changed, so a step that fails can put it back.</summary>
    private sealed record Pending
    {
        public long? Id { get; init; }

        public string? Comment { get; init; }

        public bool BeginsHistory { get; init; }

        public Dictionary<int, Tally> Tallies { get; init; } = [];

        public string[] Unrecorded { get; init; } = [];

        public Pending WithUnrecorded(string table) =>
            Array.IndexOf(Unrecorded, table) >= 0 ? this : this with { Unrecorded = [.. Unrecorded, table] };

        public Pending WithTally(int tableId, Tally tally)
        {
            Dictionary<int, Tally> tallies = new(Tallies) { [tableId] = tally };
            if (tally.IsEmpty)
                tallies.Remove(tableId);
            return this with { Tallies = tallies };
        }
    }

    private sealed class RecordedChanges : IChangeSet
    {
        private readonly List<Recorder> _recorders = [];
        private readonly RecordingSession _session;
        private readonly IChangeSet _changes;

        public RecordedChanges(
            RecordingSession session,
            Func<Func<TableSchema, ChangeListener?>, IChangeSet> begin,
            Func<TableSchema, ChangeListener?>? others
        )
        {
            _session = session;
            _changes = begin(table => ListenerFor(table) + others?.Invoke(table) + session.Witness?.Invoke(table));
        }

        public IReadOnlyList<ITableWriter> Writers => _changes.Writers;

        public ITableWriter For(TableSchema table) => _changes.For(table);

        public void Finish(Action<long, IndexDefinition>? excuse = null)
        {
            _changes.Finish(excuse);
            foreach (Recorder recorder in _recorders)
            {
                if (recorder.HasHeard)
                    _session.Record(recorder);
            }

            foreach (ITableWriter writer in Writers)
            {
                if (writer.Schema.Definition.Role == TableRole.User && writer.Inserted + writer.Updated + writer.Removed > 0)
                    _session._pending = _session._pending.WithUnrecorded(writer.Schema.Name);
            }
        }

        public void Dispose()
        {
            _changes.Dispose();
            foreach (Recorder recorder in _recorders)
                recorder.Dispose();
        }

        private ChangeListener? ListenerFor(TableSchema table)
        {
            if (table.Definition.Role != TableRole.Tracked)
                return null;
            _recorders.Add(new(table, _session.Scratch));
            return _recorders[^1].Listen;
        }
    }
}
