using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>A store's session that writes, with every change to a table that keeps history recorded in the same step.</summary>
/// <param name="clock">This computer's, in UTC.</param>
internal sealed class RecordingSession(IWriteSession inner, Func<DateTime> clock, Warnings warnings) : IWriteSession
{
    public PendingCommit Pending { get; set; } = PendingCommit.None;

    /// <summary>By the clock that dates this store's commits.</summary>
    public DateTime Now => inner.ReadClock() ?? clock();

    /// <summary>Stored with the commit. The first that is given counts.</summary>
    public string? Comment
    {
        get => Pending.Comment;
        set => Pending = Pending with { Comment = Pending.Comment ?? value };
    }

    /// <summary>Asked for a listener to the changes of each table, whether or not it keeps history.</summary>
    public Func<TableSchema, ChangeListener?>? Witness { get; set; }

    public ulong DatabaseId => inner.DatabaseId;

    public Supervision Supervision
    {
        get => inner.Supervision;
        set => inner.Supervision = value;
    }

    public bool IsRemote => inner.IsRemote;

    public Scratch Scratch => inner.Scratch;

    public WildcardFactory Wildcards => inner.Wildcards;

    public ISchemas Schemas => inner.Schemas;

    public IUpkeep Upkeep => inner.Upkeep;

    public bool IsNewDatabase => inner.IsNewDatabase;

    public IRivals? Rivals => inner.Rivals;

    private bool SharesHistory => Rivals?.Caution == Caution.SharesHistory;

    public Found Find(TableSchema table, Query query) => inner.Find(table, query);

    public Access Explain(TableSchema table, Query query) => inner.Explain(table, query);

    public DateTime? ReadClock() => inner.ReadClock();

    public void FinishAsking() => inner.FinishAsking();

    public long Count(TableSchema table) => inner.Count(table);

    public long Estimate(TableSchema table) => inner.Estimate(table);

    public List<Subtotal>? TryTotal(TableSchema table, Filter filter, int[] groupBy, int[] summed) =>
        inner.TryTotal(table, filter, groupBy, summed);

    public void PrepareToAlter(params TableSchema[] tables) => inner.PrepareToAlter(tables);

    public long LastIdentity(TableSchema table) => inner.LastIdentity(table);

    public FetchStream FetchByKey(TableSchema table, IndexDefinition uniqueKey, KeyBatch keys) => inner.FetchByKey(table, uniqueKey, keys);

    public FetchStream FetchById(TableSchema table, IReadOnlyList<RecordId> ids) => inner.FetchById(table, ids);

    public TableSchema Create(TableDefinition table) => inner.Create(table);

    public TableSchema Alter(TableSchema before, TableDefinition after, RecordStream? rewritten = null)
    {
        bool hasHistory = before.Definition.Role == TableRole.Tracked || after.Role == TableRole.Tracked;
        if (hasHistory && new DefinitionChange(before.Definition, after).IsVisible)
            Pending = Pending with { Altered = after.Name };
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
            this.DiscardHistory(table);
        if (!table.Definition.IsSystem)
            Pending = Pending.WithUnrecorded(table) with { Altered = table.Name };
        inner.Drop(table);
    }

    public IChangeSet BeginChanges(Blame blame, bool isFetchedFrom = false, Func<TableSchema, ChangeListener?>? listenerFor = null) =>
        new RecordedChanges(this, listener => inner.BeginChanges(blame, isFetchedFrom, listener), listenerFor);

    public T Atomically<T>(Func<T> step)
    {
        PendingCommit before = Pending;
        try
        {
            return inner.Atomically(step);
        }
        catch
        {
            Pending = before;
            throw;
        }
    }

    public void Commit()
    {
        if (Pending.ConcernsHistory)
        {
            DateTime now = Now;
            CommitLog.Require(inner).Add(inner, Pending.At(Dating.TimeAfter(inner, Pending.Last!, now, warnings)));
            if (!SharesHistory)
                Pruning.Prune(inner, Pending.Last!, now, Pending.Tallies.ContainsKey);
        }

        if (Pending.Altered is { } altered)
            UnrecordedChanges.Note(inner, altered);
        inner.Commit();
    }

    public void Dispose() => inner.Dispose();

    private void Record(Recorder recorder)
    {
        int id = recorder.Table.Definition.Id;
        bool hasEntries = Pending.Tallies.TryGetValue(id, out Tally soFar);
        if (SharesHistory && !hasEntries)
            Pruning.PruneBesideOthers(inner, recorder.Table, Now);
        Pending = Pending.WithId(inner, EntryTable.Of(inner, recorder.Table).Table.Schema);
        Tally more = recorder.Write(inner, Pending.Id, hasEntries);
        Pending = Pending.WithTally(id, soFar + more);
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
                    _session.Pending = _session.Pending.WithUnrecorded(writer.Schema);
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
