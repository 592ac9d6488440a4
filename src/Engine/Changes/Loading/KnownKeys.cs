using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>
/// Which records hold the keys that a batch of rows has. They are fetched in one request, and kept true as the rows are
/// stored, so that each row sees the work of those before it. A key that is not known is fetched alone.
/// </summary>
/// <param name="keys">Makes the key of a row's record. For a foreign key that is of another table than the target.</param>
/// <param name="keepsRecords">False if the holders' ids are enough.</param>
internal sealed class KnownKeys(ISession session, Target target, KeyMaker keys, bool keepsRecords)
{
    private const int MostKeptBytes = 4 << 20;
    private readonly KeyBatch _batch = new(Array.ConvertAll(keys.Fields, field => field.Kind));
    private readonly List<Entry> _entries = [];
    private readonly ByteBuffer _key = new(32);
    private readonly KeySet _numbers = new();

    [MethodImpl(Portable.Hot)]
    public void Want(ReadOnlySpan<byte> record)
    {
        if (!keys.Write(record, _key.Clear()))
            return;
        int number = _numbers.Add(_key.Span);
        if (number < _entries.Count)
        {
            _entries[number].IsWantedAgain = true;
            return;
        }

        _entries.Add(new());
        _batch.AddKeyOf(record, keys.Fields);
    }

    [MethodImpl(Portable.Hot)]
    public void FetchWanted()
    {
        if (_entries.Count == 0)
            return;
        using FetchStream found = session.FetchByKey(target.Table, target.Key, _batch);
        int answered = _entries.Count;
        long room = MostKeptBytes;
        while (found.Next())
        {
            Holder holder = HolderOf(found.Id, found.Record);
            _entries[found.Answers].Holder = holder;
            room -= holder.Record.Length;
            if (room >= 0)
                continue;
            answered = found.Answers + 1;
            break;
        }

        for (int i = 0; i < answered; i++)
            _entries[i].IsKnown = true;
    }

    /// <summary>False for a key with a null, which nothing holds and which refers to nothing.</summary>
    [MethodImpl(Portable.Hot)]
    public bool HasKey(ReadOnlySpan<byte> record, out Holder? holder)
    {
        holder = null;
        if (!keys.Write(record, _key.Clear()))
            return false;
        holder = EntryOfKey() is { IsKnown: true } entry ? entry.Holder : FetchAlone(record);
        return true;
    }

    /// <param name="before">Empty for an insert.</param>
    [MethodImpl(Portable.Hot)]
    public void NoteWrite(RecordId id, ReadOnlySpan<byte> before, ReadOnlySpan<byte> after)
    {
        Entry? left = before.IsEmpty ? null : EntryOf(before);
        Entry? taken = EntryOf(after);
        if (left is not null && left != taken)
            left.IsKnown = false;
        if (taken is null)
            return;

        // Two records may hold one key until the end, and then only the store knows which comes first.
        taken.IsKnown &= taken.IsWantedAgain && (taken.Holder is null || taken.Holder.Id == id);
        taken.Holder = taken.IsKnown ? HolderOf(id, after) : null;
    }

    public void Clear()
    {
        _batch.Clear();
        _entries.Clear();
        _numbers.Clear();
    }

    [MethodImpl(Portable.Inline)]
    private Entry? EntryOf(ReadOnlySpan<byte> record) => keys.Write(record, _key.Clear()) ? EntryOfKey() : null;

    [MethodImpl(Portable.Inline)]
    private Entry? EntryOfKey()
    {
        int number = _numbers.NumberOf(_key.Span);
        return number < 0 ? null : _entries[number];
    }

    private Holder? FetchAlone(ReadOnlySpan<byte> record)
    {
        _batch.Clear();
        _batch.AddKeyOf(record, keys.Fields);
        using FetchStream found = session.FetchByKey(target.Table, target.Key, _batch);
        return found.Next() ? HolderOf(found.Id, found.Record) : null;
    }

    private Holder HolderOf(RecordId id, ReadOnlySpan<byte> record) => new(id, keepsRecords ? record.ToArray() : []);

    private sealed class Entry
    {
        public bool IsKnown { get; set; }

        public bool IsWantedAgain { get; set; }

        public Holder? Holder { get; set; }
    }
}

/// <summary>The record that has a key.</summary>
internal sealed record Holder(RecordId Id, byte[] Record);
