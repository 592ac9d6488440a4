using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded;

/// <summary>The seam's reading operations on the files of a folder.</summary>
internal class EmbeddedSession(StoredTables tables) : ISession
{
    private readonly Transaction _transaction = tables.Transaction;

    public ulong DatabaseId => _transaction.DatabaseId;

    public Supervision Supervision
    {
        get => new(_transaction.Cancellation, _transaction.OnProgress);
        set
        {
            _transaction.Cancellation = value.Cancellation;
            _transaction.OnProgress = value.OnProgress;
        }
    }

    public bool IsRemote => false;

    public Scratch Scratch => _transaction.Scratch;

    public WildcardFactory Wildcards => tables.Wildcards;

    public ISchemas Schemas => Tables.Schemas;

    public IUpkeep Upkeep => new EmbeddedUpkeep(Tables);

    /// <summary>Throws once a step has failed and could not be undone, since the pages are then in no known state.</summary>
    public StoredTables Tables
    {
        get
        {
            _transaction.RequireSound();
            return tables;
        }
    }

    public Found Find(TableSchema table, Query query) => Finder.Find(Tables.Open(table), query);

    public Access Explain(TableSchema table, Query query)
    {
        Plan plan = Planner.Choose(table, query);
        return new(plan.Index, plan.IsInIndexOrder);
    }

    public DateTime? ReadClock() => null;

    public void FinishAsking() { }

    public long Count(TableSchema table) => Tables.Open(table).File.Header.RecordCount;

    public long Estimate(TableSchema table) => Count(table);

    public List<Subtotal>? TryTotal(TableSchema table, Filter filter, int[] groupBy, int[] summed) => null;

    public long LastIdentity(TableSchema table) => Tables.Open(table).File.Header.LastIdentity;

    public FetchStream FetchByKey(TableSchema table, IndexDefinition uniqueKey, KeyBatch keys) =>
        new KeyFetch(Tables.Open(table).KeysOf(uniqueKey), keys);

    public FetchStream FetchById(TableSchema table, IReadOnlyList<RecordId> ids) => new IdFetch(Tables.Open(table), ids);

    public void Dispose() => _transaction.Dispose();
}
