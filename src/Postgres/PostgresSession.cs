using System.Collections.Concurrent;

namespace PSRecordDb.Postgres;

/// <summary>The seam's reading operations on a server. In a transaction that writes, what is read stays locked.</summary>
internal class PostgresSession(Transaction transaction) : ISession
{
    private const int SampledBytes = 1 << 20;
    private readonly ConcurrentDictionary<int, long> _estimates = new();
    private Supervision _supervision = new(transaction.Link.Cancellation);

    public ulong DatabaseId => (ulong)transaction.Catalog.DatabaseId;

    public Supervision Supervision
    {
        get => _supervision;
        set
        {
            _supervision = value;
            transaction.Link.Cancellation = value.Cancellation;
            transaction.WaitUpTo(value.Patience);
        }
    }

    public bool IsRemote => true;

    public Scratch Scratch => transaction.Scratch;

    public WildcardFactory Wildcards => transaction.Store.Wildcards;

    public ISchemas Schemas { get; } = new ServerSchemas(transaction);

    public IUpkeep Upkeep => new PostgresUpkeep(this);

    public Transaction Transaction => transaction;

    public Found Find(TableSchema table, Query query) =>
        table.Definition.IsOfCatalog
            ? new(new CatalogRecords(this, table), IsExact: false, IsOrdered: false)
            : Reading(() => Select(table, query));

    public Access Explain(TableSchema table, Query query)
    {
        if (table.Definition.IsOfCatalog)
            return new(null, IsOrdered: false);
        var open = SqlTable.Unchecked(transaction, table);
        var select = new SqlQuery(open, query);
        return new(
            select.Index,
            select.IsOrdered && Planner.Choose(table, query).IsInIndexOrder,
            select.Selecting(ReaderFor(open, query).List)
        );
    }

    public DateTime? ReadClock() => transaction.Now;

    public void FinishAsking() => transaction.Cursors.EndWithLast();

    public long Count(TableSchema table)
    {
        if (!table.Definition.IsOfCatalog)
            return Reading(() => CountRows(Open(table)));
        using var records = new CatalogRecords(this, table);
        return records.Count;
    }

    public long Estimate(TableSchema table)
    {
        if (table.Definition.IsOfCatalog)
            return Count(table);
        return _estimates.GetOrAdd(table.Definition.Id, _ => Reading(() => Sample(Open(table))));
    }

    /// <summary>A writer gets none, since it must lock the rows that it relies on.</summary>
    public List<Subtotal>? TryTotal(TableSchema table, Filter filter, int[] groupBy, int[] summed) =>
        table.Definition.IsOfCatalog || transaction.Writes
            ? null
            : Reading(() => SqlTotals.TryRead(transaction, Open(table), filter, groupBy, summed));

    public long LastIdentity(TableSchema table) => Identities.Last(transaction, table.Definition.Id);

    public virtual FetchStream FetchByKey(TableSchema table, IndexDefinition uniqueKey, KeyBatch keys) =>
        Reading(() => Fetch(Open(table), SqlColumn.KeyOf(uniqueKey), KeysIn(keys, uniqueKey)));

    public FetchStream FetchById(TableSchema table, IReadOnlyList<RecordId> ids)
    {
        if (table.Definition.IsOfCatalog)
            return new CatalogRecords(this, table, ids);
        return Reading(() =>
        {
            SqlTable open = Open(table);
            return Fetch(
                open,
                SqlTable.IdColumn,
                [.. ids.Select(id => open.IdOf(open.NumberOf(id)) == id ? (object?)open.NumberOf(id) : null)]
            );
        });
    }

    public void Dispose() => transaction.Dispose();

    protected static byte[][] KeysIn(KeyBatch keys, IndexDefinition index)
    {
        byte[][] all = new byte[keys.Count][];
        var key = new ByteBuffer();
        for (int number = 0; number < all.Length; number++)
        {
            key.Clear();
            for (int i = 0; i < index.Columns.Length; i++)
                KeyCodec.Write(keys.KindOf(i), keys.ValueOf(number, i), index.Columns[i].CaseSensitive, key);
            KeyCodec.Shorten(key);
            all[number] = key.ToArray();
        }

        return all;
    }

    protected SqlTable Open(TableSchema table) => SqlTable.Open(transaction, table);

    private T Reading<T>(Func<T> read) => _supervision.OnlyReads ? transaction.Atomically(read) : read();

    private long CountRows(SqlTable table)
    {
        if (table.LockToChange != RowLock.None)
            table.LockWhole();
        return transaction.Link.Scalar<long>($"SELECT count(*) FROM {table.Name}");
    }

    /// <summary>From a sample of its pages, since the server's statistics lag behind a load. A small table is counted exactly.</summary>
    private long Sample(SqlTable table)
    {
        const string Percent = "least(100, 100.0 * $2 / greatest(1, pg_relation_size($1::regclass)))";
        string counting = $"SELECT (count(*) * 100 / {Percent})::bigint FROM {table.Name} TABLESAMPLE SYSTEM ({Percent}) REPEATABLE (0)";
        return transaction.Link.Scalar<long>(Statement.With(counting, table.Name, SampledBytes));
    }

    private Found Select(TableSchema table, Query query)
    {
        SqlTable open = Open(table);
        var select = new SqlQuery(open, query);
        if (open.LockToChange != RowLock.None && (select.IsOfWholeTable || transaction.Caution == Caution.OwnsTables))
            open.LockWhole();
        RowReader reader = ReaderFor(open, query);
        if (open.LockToChange != RowLock.None)
            return new(new LockingSearch(open, select, query).Run(reader), select.IsExact, select.IsOrdered);

        select.Statement.Text = select.Selecting(reader.List);
        return new(
            new CursorStream(transaction, select.Statement, reader, query.Wanted == long.MaxValue ? long.MaxValue : query.Wanted + 1)
            {
                OnFetch = () => _supervision.OnProgress?.Invoke(table.Name, -1),
            },
            select.IsExact,
            select.IsOrdered
        );
    }

    private BatchFetch Fetch(SqlTable table, SqlColumn column, object?[] sought)
    {
        var statement = new Statement();
        string condition = BatchFetch.Condition(statement, column, sought);
        statement.Text = $"SELECT {BatchFetch.ListOf(table, column)}{LockingRead.Version} FROM {table.Name} WHERE {condition} ORDER BY 1";
        return new LockingRead(table, statement, table.LockToChange).Run(
            () => new BatchFetch(Scratch, table, sought),
            (found, row) => found.Take(row)
        );
    }

    private static RowReader ReaderFor(SqlTable table, Query query) =>
        new(
            table,
            query.ColumnsWithFilter(table.Schema) is { } wanted
                ? [.. wanted, .. query.OrderBy.Select(column => table.Schema.Columns[column.Position].Id)]
                : null
        );
}
