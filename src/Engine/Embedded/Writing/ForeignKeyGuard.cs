using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Writing;

/// <summary>
/// Upholds one foreign key through a command. It notes each key that gained a child or lost its parent, and at the end
/// asks the two indexes: a key that the child's has and the parent's lacks is a violation.
/// </summary>
internal sealed class ForeignKeyGuard : IForeignKeyGuard
{
    private enum Cause : byte
    {
        ChildArrived,
        ParentRemoved,
        ParentChanged,
    }

    private readonly IndexKeys _child;
    private readonly IndexKeys _parent;
    private readonly DeleteRule _rule;
    private readonly ByteBuffer _payload = new(16);
    private readonly Sorter _suspects;
    private Sorter? _removed;

    public ForeignKeyGuard(StoredTables tables, Referrer referrer)
    {
        Reference reference = referrer.Key.Reference!;
        _child = tables.Open(referrer.Table).KeysOf(referrer.Key);
        (TableSchema parent, IndexDefinition target) = tables.Schemas.TargetOf(referrer);
        _parent = tables.Open(parent).KeysOf(target);
        _rule = reference.OnDelete;
        _suspects = new(tables.Transaction.Scratch);
    }

    public IndexDefinition Key => _child.Definition;

    public Referrer Referrer => new(_child.Table.Schema, Key);
    public bool HasRemovedParents => _removed is not null;

    /// <summary>Checks every record of the child table.</summary>
    public static void VerifyAll(StoredTables tables, Referrer referrer, Blame blame)
    {
        using var guard = new ForeignKeyGuard(tables, referrer);
        using (var records = new ScanStream(guard._child.Table))
        {
            while (records.Next())
                guard.ChildArrives(records.Record, Blame.NoRow);
        }

        guard.Verify(blame, null);
    }

    public void ChildArrives(ReadOnlySpan<byte> record, long row) => Note(_suspects, _child, record, row, Cause.ChildArrived);

    public void ParentLeaves(ReadOnlySpan<byte> record, bool isRemoved)
    {
        Sorter notes = isRemoved && _rule != DeleteRule.Restrict ? _removed ??= new(_child.Table.Scratch) : _suspects;
        Note(notes, _parent, record, Blame.NoRow, isRemoved ? Cause.ParentRemoved : Cause.ParentChanged);
    }

    /// <summary>Removes or clears the children of removed parents. Needs current indexes.</summary>
    public void ApplyDeleteRule(ChangeSet changes)
    {
        using Sorter removed = _removed!;
        _removed = null;
        using var children = new Sorter(_child.Table.Scratch);
        byte[] place = new byte[Place.Size];
        ItemReader keys = removed.Sort();
        while (keys.Next())
        {
            if (_parent.Find(keys.Key) is not null)
                continue;
            for (Place? found = _child.Find(keys.Key); found is not null; found = _child.FindNext(keys.Key))
            {
                found.Value.Write(place);
                children.Add(place, []);
            }
        }

        TableWriter writer = changes.For(_child.Table.Schema);
        var record = new ByteBuffer();
        ItemReader places = children.Sort();
        while (places.Next())
        {
            // A key that the command removed twice names its children twice.
            if (_child.Table.TryRead(Place.Read(places.Key), record) is not RecordId id)
                continue;
            if (_rule == DeleteRule.Cascade)
                writer.Remove(id, record.Span);
            else
                writer.Update(id, record.Span, Referrer.WithoutReference(record.Span), Blame.NoRow);
        }
    }

    public void Verify(Blame blame, Action<long, IndexDefinition>? excuse)
    {
        ByteBuffer record = new();
        ByteBuffer verified = new(0);
        ItemReader keys = _suspects.Sort();
        while (keys.Next())
        {
            if (keys.Key.SequenceEqual(verified.Span))
                continue;
            if (_parent.Find(keys.Key) is not null || _child.Find(keys.Key) is not Place place)
            {
                verified.Set(keys.Key);
                continue;
            }

            var note = new ByteReader(keys.Payload);
            long row = note.Count();
            var cause = (Cause)note.Byte();
            _child.Table.Read(place, record);
            if (cause != Cause.ChildArrived)
                throw StillReferredTo(keys.Key, record.Span, cause);
            if (excuse is null || row == Blame.NoRow)
                throw blame.For(KeyFaults.Orphan(Referrer, _parent.Table.Schema, record.Span), _child.Table.Schema, row, record.Span);
            excuse(row, Key);
        }
    }

    public void Dispose()
    {
        _suspects.Dispose();
        _removed?.Dispose();
    }

    private void Note(Sorter sorter, IndexKeys side, ReadOnlySpan<byte> record, long row, Cause cause)
    {
        ReadOnlySpan<byte> key = side.KeyOf(record);
        _payload.Clear().AddCount(row);
        _payload.Add((byte)cause);
        if (side.IsComplete)
            sorter.Add(key, _payload.Span);
    }

    private EngineException StillReferredTo(ReadOnlySpan<byte> key, ReadOnlySpan<byte> firstChild, Cause cause)
    {
        long children = 0;
        for (Place? found = _child.Find(key); found is not null; found = _child.FindNext(key))
            children++;
        Target parent = new(_parent.Table.Schema, _parent.Definition);
        return KeyFaults.StillReferredTo(Referrer, parent, firstChild, children, cause == Cause.ParentRemoved).ToError();
    }
}
