namespace PSRecordDb.Postgres;

/// <summary>One table's changes, sent as sets. The server judges unique keys, when the set is finished.</summary>
internal sealed class TableWriter : ITableWriter, IDisposable
{
    private readonly Transaction _transaction;
    private readonly SqlTable _table;
    private readonly Blame _blame;
    private readonly RowRules _rules;
    private readonly RowInserter _inserter;
    private readonly RowUpdater _updater;
    private readonly Numberer? _identity;
    private readonly List<ForeignKeyGuard> _asChild;
    private readonly List<ForeignKeyGuard> _asParent;

    // The records that were given unique keys, each under its row, for the message about one that is taken.
    private readonly Spool? _keyed;
    private readonly ByteBuffer _number = new();
    private readonly long _stamp = (ushort)Portable.RandomNumber();
    private long _nextPlace;
    private Statement[] _postponed = [];
    private long? _counter;
    private long? _takenAlone;

    public TableWriter(PostgresSession session, TableSchema schema, ChangeSet changes, Blame blame, bool isFetchedFrom)
    {
        _transaction = session.Transaction;
        _table = SqlTable.Open(_transaction, schema);
        _blame = blame;
        _rules = new(schema, session.Wildcards);
        _inserter = new(_transaction.Link, _table);
        _updater = new(_transaction.Link, _table);
        _identity = Numberer.For(schema);
        _asChild =
        [
            .. schema.Definition.Indexes.Where(index => index.Reference is not null).Select(index => changes.GuardOf(new(schema, index))),
        ];
        _asParent = session.Schemas.ReferrersOf(schema.Definition.Id).ConvertAll(changes.GuardOf);
        _keyed = Array.Exists(schema.Definition.Indexes, index => index.IsUnique) ? new(session.Scratch) : null;
        PostponeIndexesIfEmpty(isFetchedFrom);
    }

    public TableSchema Schema => _table.Schema;

    public ChangeListener? Listener { get; init; }

    public long Inserted { get; private set; }

    public long Updated { get; private set; }

    public long Removed { get; private set; }

    private int TableId => Schema.Definition.Id;

    public ReadOnlySpan<byte> Numbered(ReadOnlySpan<byte> record)
    {
        if (_identity?.Lacks(record) != true)
            return record;
        if (_takenAlone is not null || _counter is not null || _transaction.Held.Counters.ContainsKey(TableId))
            return _identity.After(_counter ??= Identities.TakeCounter(_transaction, TableId), record);
        _takenAlone = Identities.TakeOne(_transaction, TableId);
        return _identity.After(_takenAlone.Value - 1, record);
    }

    public void ReserveIdentity(ReadOnlySpan<byte> record)
    {
        if (_identity!.NumberOf(record) is long number && number != _takenAlone)
            _counter = Math.Max(number, _counter ?? Identities.TakeCounter(_transaction, TableId));
    }

    public RecordId Insert(ReadOnlySpan<byte> record, long row)
    {
        Admit([], record, row);
        if (_nextPlace % Places.PerBlock == 0)
        {
            _nextPlace = Places.PerBlock * _transaction.Places.TakeBlock(TableId);
            if (!Schema.Definition.IsSystem)
                _table.Searches.AddBlock(_nextPlace / Places.PerBlock);
        }

        RecordId id = _table.IdOf((_nextPlace++ << SqlTable.StampBits) | _stamp);
        _inserter.Insert(id, record);
        Inserted++;
        Note(id, [], record, row);
        return id;
    }

    public void Update(RecordId id, ReadOnlySpan<byte> before, ReadOnlySpan<byte> after, long row)
    {
        if (before.SequenceEqual(after))
            return;
        Admit(before, after, row);
        _inserter.Flush();
        _updater.Update(id, before, after);
        Updated++;
        Note(id, before, after, row);
    }

    public void Remove(RecordId id, ReadOnlySpan<byte> record)
    {
        _inserter.Flush();
        _updater.Remove(id, record);
        Removed++;
        Note(id, record, [], Blame.NoRow);
    }

    public void Flush()
    {
        _inserter.Flush();
        _updater.Flush();
        if (_counter is long last)
            _transaction.Held = _transaction.Held with { Counters = _transaction.Held.Counters.SetItem(TableId, last) };
    }

    /// <summary>What builds the indexes that it has done without. It is given once.</summary>
    public Statement[] TakePostponed() => Interlocked.Exchange(ref _postponed, []);

    /// <summary>The error for a key that the server has found twice, if that is one of this table's.</summary>
    public EngineException? Repeated(string? constraint, byte[] key)
    {
        if (Array.Find(Schema.Definition.Indexes, each => SqlNames.OfIndex(TableId, each) == constraint) is not { } index)
            return null;
        List<long> rows = [];
        byte[] record = [];
        for (ItemReader items = _keyed!.Read(); rows.Count < 2 && items.Next();)
        {
            if (!key.AsSpan().SequenceEqual(_table.WholeKeyOf(index, items.Payload)))
                continue;
            rows.Add(items.Key.Int64At(0));
            record = items.Payload.ToArray();
        }

        long row = rows.DefaultIfEmpty(Blame.NoRow).Max();
        string? elsewhere = (rows.Count > 1 ? _blame.Other(rows.Min()) : null) ?? (row == Blame.NoRow ? null : "the table");
        Fault fault = _blame.For(KeyFaults.Duplicate(Schema, index, record, elsewhere), Schema, row).Fault;
        return new(fault) { MayHaveLostRace = _table.LockToChange != RowLock.None };
    }

    public void Dispose() => _keyed?.Dispose();

    /// <summary>The server builds an index much faster from a full table than row by row.</summary>
    private void PostponeIndexesIfEmpty(bool areNeeded)
    {
        Claim filled = new(ClaimKind.Filled, TableId);
        if (!_transaction.Held.NewTables.Contains(TableId) || _transaction.Holds(filled))
            return;
        _transaction.Held = _transaction.Held.With(filled);
        if (areNeeded)
            return;
        Array.ForEach(_table.Indexes.RemovingAll, _transaction.Link.Defer);
        _postponed = _table.Indexes.BuildingAll;
    }

    private void Admit(ReadOnlySpan<byte> before, ReadOnlySpan<byte> record, long row)
    {
        if (_rules.Judge(record) is { } fault)
            throw _blame.For(fault, Schema, row, record);
        if (_identity is not null && (before.IsEmpty || _identity.NumberOf(before) != _identity.NumberOf(record)))
            ReserveIdentity(record);
    }

    private void Note(RecordId id, ReadOnlySpan<byte> before, ReadOnlySpan<byte> after, long row)
    {
        Listener?.Invoke(id, before, after);
        foreach (ForeignKeyGuard guard in _asChild)
            guard.ChildChanges(before, after, row);
        foreach (ForeignKeyGuard guard in _asParent)
            guard.ParentChanges(before, after);
        if (after.IsEmpty || _keyed is null)
            return;
        _number.Clear().AddInt64(row);
        _keyed.Add(_number.Span, after);
    }
}
