using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Writing;

/// <summary>The one way that users' records are inserted, updated and removed, so that every constraint holds on every way in.</summary>
internal sealed class TableWriter : ITableWriter, IDisposable
{
    private readonly WritableFile _file;
    private readonly HeapWriter _heap;
    private readonly RowRules _rules;
    private readonly Blame _blame;
    private readonly IndexUpdater[] _indexes;
    private readonly Numberer? _identity;

    // For each index: the foreign key that it is, and those that refer to it.
    private readonly ForeignKeyGuard?[] _asChild;
    private readonly List<ForeignKeyGuard>[] _asParent;

    public TableWriter(StoredTable table, ChangeSet changes, Blame blame, bool looksUpKeys)
    {
        Table = table;
        _file = (WritableFile)table.File;
        _blame = blame;
        _rules = table.Rules();
        _heap = new(_file);
        IndexDefinition[] indexes = table.Schema.Definition.Indexes;
        List<Referrer> referrers = table.Tables.Schemas.ReferrersOf(table.Schema.Definition.Id);
        _indexes = Array.ConvertAll(indexes, index => new IndexUpdater(table, index, blame, looksUpKeys && index.IsUnique));
        _asChild = Array.ConvertAll(indexes, index => index.Reference is null ? null : changes.GuardOf(new(table.Schema, index)));
        _asParent = Array.ConvertAll(
            indexes,
            index => referrers.FindAll(referrer => referrer.Key.Reference!.Slot == index.Slot).ConvertAll(changes.GuardOf)
        );
        _identity = Numberer.For(table.Schema);
    }

    public StoredTable Table { get; }

    public TableSchema Schema => Table.Schema;

    public ChangeListener? Listener { get; init; }

    public long Inserted { get; private set; }

    public long Removed { get; private set; }

    public long Updated { get; private set; }

    [MethodImpl(Portable.Inline)]
    public ReadOnlySpan<byte> Numbered(ReadOnlySpan<byte> record) =>
        _identity?.Lacks(record) == true ? _identity.After(_file.Header.LastIdentity, record) : record;

    [MethodImpl(Portable.Hot)]
    public RecordId Insert(ReadOnlySpan<byte> record, long row)
    {
        Admit(record, row);

        // A counter alone would repeat after a rollback, and in a backup, and so lead an old id to another record.
        if (Inserted == 0)
            _heap.StartStampsAt((int)Portable.RandomNumber());
        RecordId id = _heap.Insert(record);
        Inserted++;
        Listener?.Invoke(id, [], record);
        for (int i = 0; i < _indexes.Length; i++)
        {
            _indexes[i].Add(record, id.Place, row);
            _asChild[i]?.ChildArrives(record, row);
        }

        return id;
    }

    [MethodImpl(Portable.Hot)]
    public void Update(RecordId id, ReadOnlySpan<byte> before, ReadOnlySpan<byte> after, long row)
    {
        if (before.SequenceEqual(after))
            return;
        Admit(after, row);
        _heap.Update(id, after);
        Updated++;
        Listener?.Invoke(id, before, after);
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
        Listener?.Invoke(id, record, []);
        for (int i = 0; i < _indexes.Length; i++)
        {
            _indexes[i].Remove(record, id.Place);
            foreach (ForeignKeyGuard guard in _asParent[i])
                guard.ParentLeaves(record, isRemoved: true);
        }
    }

    public void ReserveIdentity(ReadOnlySpan<byte> record)
    {
        long number = _identity!.NumberOf(record);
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
            throw _blame.For(fault, Schema, row, record);
        if (_identity is not null)
            ReserveIdentity(record);
    }
}
