namespace PSRecordDb.Postgres;

/// <summary>The seam's writing operations on a server.</summary>
internal sealed class PostgresWriteSession(Transaction transaction) : PostgresSession(transaction), IWriteSession
{
    // Each takes a place in the server's shared table of locks.
    private const int MostKeyLocks = 16;
    private ChangeSet? _fetchedFrom;
    private int _keyLocks;

    public bool IsNewDatabase => Transaction.IsNewDatabase;

    public IRivals Rivals { get; } = new Rivals(transaction);

    public void PrepareToAlter(params TableSchema[] tables)
    {
        Transaction.TakeToAlter(tables.Select(table => table.Definition));
        Transaction.TakeTurnToCreate();
    }

    /// <summary>A load that looks for keys before it adds them must not race another for a key that is not there yet.</summary>
    public override FetchStream FetchByKey(TableSchema table, IndexDefinition uniqueKey, KeyBatch keys)
    {
        if (_fetchedFrom is { IsOpen: true } changes && changes.Flush(table) && Open(table).LockToChange != RowLock.None)
        {
            _keyLocks += keys.Count;
            if (_keyLocks > MostKeyLocks * table.Definition.Indexes.Length)
                Open(table).LockWhole();
            else
                LockKeys(table, uniqueKey, keys);
            return base.FetchByKey(table, uniqueKey, keys);
        }

        SqlTable open = Open(table);
        if (Transaction.Caution == Caution.OwnsTables && open.LockToChange != RowLock.None)
            open.LockWhole();
        var found = (BatchFetch)base.FetchByKey(table, uniqueKey, keys);
        foreach (byte[] key in open.LockToChange == RowLock.None ? [] : KeysIn(keys, uniqueKey).Where(found.Lacks))
            open.Searches.AddMissing(uniqueKey, key);
        return found;
    }

    public TableSchema Create(TableDefinition table)
    {
        Transaction.TakeTurnToCreate();
        SqlNames names = Transaction.Names;
        int id = Transaction.Link.Scalar<int>($"UPDATE {names.Gate} SET next_table = next_table + 1 RETURNING next_table - 1");
        TableDefinition definition = table with { Id = id, StorageId = id };
        var made = SqlTable.Unchecked(Transaction, new(definition));
        Transaction.Link.Defer($"CREATE TABLE {made.Name} ({string.Join(", ", made.Columns.Select(column => column.Declaration))})");
        Transaction.Link.Defer(made.Indexes.BuildingIds);
        Transaction.Link.Defer($"CREATE SEQUENCE {names.Blocks(id)} AS integer MINVALUE 0 OWNED BY {made.Name}.{SqlNames.Id}");
        Transaction.Link.Defer($"CREATE SEQUENCE {names.Counter(id)} OWNED BY {made.Name}.{SqlNames.Id}");
        Transaction.Link.Defer(
            $"CREATE TRIGGER _rdb_guard BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON {made.Name} EXECUTE FUNCTION {names.Guard}()"
        );
        Catalog.Save(Transaction, id, definition);
        Transaction.Held = Transaction.Held with { NewTables = Transaction.Held.NewTables.Add(id) };
        return Schemas.Find(id)!;
    }

    public TableSchema Alter(TableSchema before, TableDefinition after, RecordStream? rewritten = null)
    {
        Transaction.TakeToAlter([before.Definition, after]);
        return new Alteration(this, Open(before), after).Apply(rewritten);
    }

    public void Drop(TableSchema table)
    {
        PrepareToAlter(table);
        int id = table.Definition.Id;
        if (Transaction.Searches.ContainsKey(id))
            Open(table).LockWhole();
        Transaction.Link.Defer($"DROP TABLE IF EXISTS {Transaction.Names.Table(table.Definition)}");
        Transaction.Held = Transaction.Held with { Counters = Transaction.Held.Counters.Remove(id) };
        Catalog.Save(Transaction, id, null);
    }

    /// <summary>The schema stays if someone else has made it, if it holds anything of another tool's, or is not this role's.</summary>
    public void DropEverything()
    {
        Transaction.TakeEverything();
        SqlNames names = Transaction.Names;
        bool hasOwnSchema = Catalog.HasOwnSchema(Transaction);
        List<string> strays = StrayTables.Find(Transaction);
        foreach (TableSchema table in Transaction.Catalog.Tables)
            Transaction.Link.Defer($"DROP TABLE IF EXISTS {names.Table(table.Definition)}");
        foreach (string stray in strays)
            Transaction.Link.Defer($"DROP TABLE {names.Schema}.{Statement.Quote(stray)}");
        Transaction.Link.Run($"DROP TABLE {names.Gate}, {names.Definitions}", $"DROP FUNCTION {names.Guard}");
        if (!hasOwnSchema)
            return;
        try
        {
            Atomically(() =>
            {
                Transaction.Link.Run($"DROP SCHEMA {names.Schema}");
                return true;
            });
        }
        catch (EngineException error) when (error.Kind is ErrorKind.ConstraintViolation or ErrorKind.ReadOnly)
        {
            // The database is gone all the same.
        }
    }

    public IChangeSet BeginChanges(Blame blame, bool isFetchedFrom = false, Func<TableSchema, ChangeListener?>? listenerFor = null)
    {
        var changes = new ChangeSet(this, blame, isFetchedFrom, listenerFor);
        if (isFetchedFrom)
            _fetchedFrom = changes;
        return changes;
    }

    public T Atomically<T>(Func<T> step) => Transaction.Atomically(step);

    public void Commit()
    {
        Identities.Publish(Transaction);
        Transaction.Commit();
    }

    private void LockKeys(TableSchema table, IndexDefinition index, KeyBatch keys)
    {
        long salt = Transaction.Catalog.DatabaseId + ((long)table.Definition.Id * Limits.IndexesPerTable) + index.Slot;
        long[] locks = [.. KeysIn(keys, index).Select(key => (long)Hashing.Of(key) ^ salt).Order()];
        Transaction.Link.Defer(Statement.With("SELECT pg_advisory_xact_lock(key) FROM unnest($1) AS key", locks).IgnoringRows());
    }
}
