using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Spilling;

/// <summary>Items in memory, put in order by a stable radix sort over eight bytes of their keys at a time.</summary>
internal sealed class SortBuffer
{
    private const int BytesPerEntry = 2 * 16;
    private const int SmallGroup = 24;
    private readonly ByteBuffer _items = new();
    private Entry[] _entries = new Entry[8];
    private Entry[] _spare = [];
    private bool _inOrder = true;

    public int Count { get; private set; }

    public long Size => _items.Length + ((long)Count * BytesPerEntry);

    [MethodImpl(Portable.Inline)]
    public ReadOnlySpan<byte> KeyAt(int index) => KeyOf(_entries[index]);

    [MethodImpl(Portable.Hot)]
    public void Add(ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload)
    {
        if (_inOrder && Count > 0)
            _inOrder = KeyAt(Count - 1).SequenceCompareTo(key) <= 0;
        if (Count == _entries.Length)
            Array.Resize(ref _entries, Count * 2);
        _entries[Count++] = new Entry
        {
            Word = WordOf(key),
            Item = _items.Length,
            KeyLength = key.Length,
        };
        Spool.WriteItem(key, payload, _items);
    }

    public void Clear()
    {
        _items.Clear();
        Count = 0;
        _inOrder = true;
    }

    [MethodImpl(Portable.Hot)]
    public ItemReader Sort()
    {
        if (_inOrder)
            return new Reader(this);
        if (_spare.Length < Count)
            _spare = new Entry[_entries.Length];
        List<int> groups = [0, Count, 0];
        while (groups.Count > 0)
        {
            int start = groups[^3];
            int end = groups[^2];
            int depth = groups[^1];
            groups.RemoveRange(groups.Count - 3, 3);
            Span<Entry> group = _entries.AsSpan(start, end - start);
            for (int i = 0; depth > 0 && i < group.Length; i++)
                group[i].Word = WordOf(KeyOf(group[i])[depth..]);
            SortByWord(group, _spare.AsSpan(0, group.Length));
            for (int first = 0, last; first < group.Length; first = last)
            {
                for (last = first + 1; last < group.Length && group[last].Word == group[first].Word;)
                    last++;
                if (last - first == 1 || group[first].KeyLength <= depth + 8)
                    continue;
                groups.Add(start + first);
                groups.Add(start + last);
                groups.Add(depth + 8);
            }
        }

        _inOrder = true;
        return new Reader(this);
    }

    [MethodImpl(Portable.Inline)]
    private static ulong WordOf(ReadOnlySpan<byte> key)
    {
        if (key.Length >= 8)
            return BinaryPrimitives.ReadUInt64BigEndian(key);
        ulong word = 0;
        for (int i = 0; i < key.Length; i++)
            word |= (ulong)key[i] << (56 - (8 * i));
        return word;
    }

    /// <summary>Splits on the highest byte that varies, then sorts each part likewise.</summary>
    [MethodImpl(Portable.Hot)]
    private static void SortByWord(Span<Entry> group, Span<Entry> spare)
    {
        if (group.Length <= SmallGroup)
        {
            SortByInsertion(group);
            return;
        }

        ulong varying = 0;
        foreach (ref Entry entry in group)
            varying |= entry.Word ^ group[0].Word;
        if (varying == 0)
            return;
        int shift = Math.Max(0, 56 - Portable.LeadingZeros(varying));
        Span<int> ends = stackalloc int[256];
        ends.Clear();
        foreach (ref Entry entry in group)
            ends[(byte)(entry.Word >> shift)]++;
        for (int digit = 0, total = 0; digit < 256; digit++)
        {
            int count = ends[digit];
            ends[digit] = total;
            total += count;
        }
        foreach (ref Entry entry in group)
            spare[ends[(byte)(entry.Word >> shift)]++] = entry;
        spare[..group.Length].CopyTo(group);
        for (int digit = 0, start = 0; digit < 256; start = ends[digit++])
        {
            if (ends[digit] - start > 1)
                SortByWord(group[start..ends[digit]], spare);
        }
    }

    [MethodImpl(Portable.Inline)]
    private static void SortByInsertion(Span<Entry> group)
    {
        for (int i = 1; i < group.Length; i++)
        {
            Entry moved = group[i];
            int place = i;
            for (; place > 0 && group[place - 1].Word > moved.Word; place--)
                group[place] = group[place - 1];
            group[place] = moved;
        }
    }

    [MethodImpl(Portable.Inline)]
    private ReadOnlySpan<byte> KeyOf(in Entry entry) => new(_items.Array, entry.Item + Spool.ItemHeader, entry.KeyLength);

    private struct Entry
    {
        public ulong Word;
        public int Item;
        public int KeyLength;
    }

    private sealed class Reader(SortBuffer buffer) : ItemReader
    {
        private int _next;

        [MethodImpl(Portable.Hot)]
        public override bool Next()
        {
            if (_next == buffer.Count)
                return false;
            MoveTo(buffer._items.Array, buffer._entries[_next++].Item);
            return true;
        }
    }
}
