using PSRecordDb.Engine.Spilling;

namespace PSRecordDb.Tests.Support;

/// <summary>
/// A second store, and the least that the seam allows: it neither filters nor orders, and has no upkeep. It keeps its
/// records in another, and counts the fetches that a server would have to answer.
/// </summary>
internal sealed class PlainStore(IStore inner) : IStore
{
    public int Fetches { get; set; }

    public Action<ISession> OnFind { get; init; }

    public string Location => inner.Location;

    public IStore Share()
    {
        inner.Share();
        return this;
    }

    public ISession BeginRead(Waiter waiter, string table = null) => new Session(this, inner.BeginRead(waiter));

    public ISession TryBeginGlance(Waiter waiter) => null;

    public bool IsSameAs(IStore other, CancellationToken cancellation) => other == this;

    public IWriteSession BeginWrite(Waiter waiter, bool create = false, string table = null) => new Session(this, inner.BeginWrite(waiter, create));

    public Scratch Scratch(CancellationToken cancellation) => inner.Scratch(cancellation);

    public bool Remove(Waiter waiter) => inner.Remove(waiter);

    public void Disconnect() => inner.Disconnect();

    public string TakeWarning() => null;

    public void Dispose() => inner.Dispose();

    private sealed class Session(PlainStore store, ISession inner) : IWriteSession
    {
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
        public IUpkeep Upkeep => throw new NotSupportedException();
        public bool IsNewDatabase => Writing.IsNewDatabase;

        private IWriteSession Writing => (IWriteSession)inner;

        public Found Find(TableSchema table, Query query)
        {
            store.OnFind?.Invoke(this);
            return new(inner.Find(table, Query.Everything).Records, IsExact: false, IsOrdered: false);
        }

        public Access Explain(TableSchema table, Query query) => new(null, IsOrdered: false);

        public DateTime? ReadClock() => inner.ReadClock();

        public void FinishAsking() => inner.FinishAsking();

        public long Count(TableSchema table) => inner.Count(table);

        public long Estimate(TableSchema table) => inner.Estimate(table);

        public List<Subtotal> TryTotal(TableSchema table, Filter filter, int[] groupBy, int[] summed) => null;

        public IRivals Rivals => Writing.Rivals;

        public void PrepareToAlter(params TableSchema[] tables) => Writing.PrepareToAlter(tables);

        public long LastIdentity(TableSchema table) => inner.LastIdentity(table);

        public FetchStream FetchByKey(TableSchema table, IndexDefinition uniqueKey, KeyBatch keys)
        {
            store.Fetches++;
            return inner.FetchByKey(table, uniqueKey, keys);
        }

        public FetchStream FetchById(TableSchema table, IReadOnlyList<RecordId> ids)
        {
            store.Fetches++;
            return inner.FetchById(table, ids);
        }

        public TableSchema Create(TableDefinition table) => Writing.Create(table);

        public TableSchema Alter(TableSchema before, TableDefinition after, RecordStream rewritten = null) =>
            Writing.Alter(before, after, rewritten);

        public void Drop(TableSchema table) => Writing.Drop(table);

        public IChangeSet BeginChanges(Blame blame, bool isFetchedFrom = false, Func<TableSchema, ChangeListener> listenerFor = null) =>
            Writing.BeginChanges(blame, isFetchedFrom, listenerFor);

        public T Atomically<T>(Func<T> step) => Writing.Atomically(step);

        public void Commit() => Writing.Commit();

        public void Dispose() => inner.Dispose();
    }
}
