using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Heap;
using PSRecordDb.Engine.Storage;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Tables;

/// <summary>The one way that users' records are inserted, updated and removed, so that every constraint holds on every way in.</summary>
internal sealed class TableWriter : IDisposable
{
    private readonly WritableFile _file;
    private readonly HeapWriter _heap;
    private readonly RowRules _rules;
    private readonly Blame _blame;
    private readonly IndexUpdater[] _indexes;
    private readonly int _identity;

    // For each index: the foreign key that it is, and those that refer to it.
    private readonly ForeignKeyGuard?[] _asChild;
    private readonly List<ForeignKeyGuard>[] _asParent;
    private RecordBuilder? _numberer;
    private long _inserted;

    public TableWriter(Table table, ChangeSet changes, Blame blame, bool looksUpKeys)
    {
        (Table, _file, _blame, _rules) = (table, (WritableFile)table.File, blame, new(table));
        _heap = new(_file);
        IndexDefinition[] indexes = table.Schema.Definition.Indexes;
        List<Referrer> referrers = table.Session.Schemas.ReferrersOf(table.Schema.Definition.Id);
        _indexes = Array.ConvertAll(indexes, index => new IndexUpdater(table, index, blame, looksUpKeys && index.IsUnique));
        _asChild = Array.ConvertAll(indexes, index => index.Reference is null ? null : changes.GuardOf(new(table.Schema, index)));
        _asParent = Array.ConvertAll(
            indexes,
            index => referrers.FindAll(referrer => referrer.Key.Reference!.Slot == index.Slot).ConvertAll(changes.GuardOf)
        );
        _identity = Array.FindIndex(table.Schema.Columns, column => column.Identity);
    }

    public Table Table { get; }

    public long Removed { get; private set; }

    /// <summary>Not counting updates that changed nothing.</summary>
    public long Updated { get; private set; }

    /// <summary>The record with its identity column filled in, if it has one and left it null. Good until the next call.</summary>
    [MethodImpl(Portable.Inline)]
    public ReadOnlySpan<byte> Numbered(ReadOnlySpan<byte> record) =>
        _identity >= 0 && Table.Schema.Layout.Fields[_identity].IsNull(record) ? WithNextIdentity(record) : record;

    [MethodImpl(Portable.Hot)]
    public RecordId Insert(ReadOnlySpan<byte> record, long row)
    {
        Admit(record, row);

        // A counter alone would repeat after a rollback, and in a backup, and so lead an old id to another record.
        if (_inserted++ == 0)
            _heap.StartStampsAt((int)Portable.RandomNumber());
        RecordId id = _heap.Insert(record);
        for (int i = 0; i < _indexes.Length; i++)
        {
            _indexes[i].Add(record, id.Place, row);
            _asChild[i]?.ChildArrives(record, row);
        }

        return id;
    }

    public void Update(RecordId id, ReadOnlySpan<byte> before, ReadOnlySpan<byte> after, long row)
    {
        if (before.SequenceEqual(after))
            return;
        Admit(after, row);
        _heap.Update(id, after);
        Updated++;
        for (int i = 0; i < _indexes.Length; i++)
        {
            if (!_indexes[i].KeyChanges(before, after))
                continue;
            _indexes[i].Remove(before, id.Place);
            _indexes[i].Add(after, id.Place, row);
            _asChild[i]?.ChildArrives(after, row);
            foreach (ForeignKeyGuard guard in _asParent[i])
                guard.ParentLeaves(before, isRemoved: false);
        }
    }

    public void Remove(RecordId id, ReadOnlySpan<byte> record)
    {
        _heap.Remove(id.Place);
        Removed++;
        for (int i = 0; i < _indexes.Length; i++)
        {
            _indexes[i].Remove(record, id.Place);
            foreach (ForeignKeyGuard guard in _asParent[i])
                guard.ParentLeaves(record, isRemoved: true);
        }
    }

    /// <summary>Reads a record that shares a unique key with this one, trying the primary key first. Needs current indexes.</summary>
    /// <param name="isGiven">Whether the input speaks of a key at all. One that has only defaults says nothing of which record is meant.</param>
    public RecordId? FindConflict(ReadOnlySpan<byte> record, Func<IndexDefinition, bool> isGiven, ByteBuffer existing)
    {
        for (int pass = 0; pass < 2; pass++)
        {
            foreach (IndexUpdater index in _indexes)
            {
                IndexKeys keys = index.Keys;
                if (!keys.Definition.IsUnique || (keys.Definition.Kind == IndexKind.PrimaryKey) != (pass == 0))
                    continue;
                if (
                    keys.KeyOf(record) is var key
                    && keys.IsComplete
                    && keys.Fetch(key, existing) is RecordId id
                    && isGiven(keys.Definition)
                )
                    return id;
            }
        }

        return null;
    }

    /// <summary>What storing this record would break, as far as can be told before the last row. Needs current indexes.</summary>
    /// <param name="replaced">The record that it would replace.</param>
    public Fault? Foresee(ReadOnlySpan<byte> record, Place? replaced)
    {
        Fault? fault = _rules.Judge(record);
        for (int i = 0; fault is null && i < _indexes.Length; i++)
        {
            IndexKeys keys = _indexes[i].Keys;
            if (_asChild[i] is { RefersToOwnTable: false } guard)
                fault = guard.Judge(record);
            if (
                keys.Definition.IsUnique
                && keys.KeyOf(record) is var key
                && keys.IsComplete
                && keys.Find(key) is Place place
                && place != replaced
            )
            {
                fault = IndexUpdater.Duplicate(
                    Table.Schema,
                    keys.Definition,
                    Table.Schema.Show(keys.Definition.Columns, record),
                    "the table"
                );
            }
        }

        return fault;
    }

    /// <summary>Makes sure that numbers given from now on are above that of this record.</summary>
    public void ReserveIdentity(ReadOnlySpan<byte> record)
    {
        Field field = Table.Schema.Layout.Fields[_identity];
        long number = ValueCodec.ReadOrdinal(field.Kind, field.Bytes(record));
        if (number <= _file.Header.LastIdentity)
            return;
        FileHeader header = _file.EditHeader();
        header.LastIdentity = number;
    }

    public void FlushIndexes()
    {
        foreach (IndexUpdater index in _indexes)
            index.Flush();
    }

    public void Dispose()
    {
        foreach (IndexUpdater index in _indexes)
            index.Dispose();
    }

    [MethodImpl(Portable.Inline)]
    private void Admit(ReadOnlySpan<byte> record, long row)
    {
        if (_rules.Judge(record) is { } fault)
            throw _blame.For(fault, Table, row, record);
        if (_identity >= 0)
            ReserveIdentity(record);
    }

    private ReadOnlySpan<byte> WithNextIdentity(ReadOnlySpan<byte> record)
    {
        Field[] fields = Table.Schema.Layout.Fields;
        if (_file.Header.LastIdentity >= (fields[_identity].Kind == DataType.Int ? int.MaxValue : long.MaxValue))
        {
            throw Limits.Exceeded(
                $"Identity column '{Table.Schema.Columns[_identity].Name}' of table '{Table.Schema.Name}' has run out of numbers. Nothing was stored."
            );
        }

        byte[] next = new byte[8];
        LittleEndian.PutInt64(next, 0, _file.Header.LastIdentity + 1);
        (_numberer ??= new(Table.Schema.Layout)).Begin();
        for (int i = 0; i < fields.Length; i++)
        {
            if (i == _identity)
                _numberer.Add(next.AsSpan(0, fields[i].Width));
            else
                _numberer.Copy(fields[i], record);
        }

        return _numberer.Finish();
    }
}
