using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>
/// Rows of the right side in memory, found by key. Once sealed, any number of threads may search it. An entry is the offset of the
/// next with the same hash (4 bytes), whether it was matched (1), and then an item as a spool has it.
/// </summary>
internal sealed class JoinTable
{
    public const int None = 0;
    private const int MatchedAt = 4;
    private const int Head = 5;
    private const int BytesPerSlot = 16;

    private readonly ByteBuffer _entries = new();
    private readonly List<int> _offsets = [];
    private readonly ByteBuffer _payload = new();
    private int[] _buckets = [None];

    public JoinTable() => Clear();

    public int Count => _offsets.Count;

    public long Size => _entries.Length + ((long)Count * BytesPerSlot);

    /// <summary>In the order that they were added.</summary>
    public IReadOnlyList<int> Entries => _offsets;

    public void Clear()
    {
        _entries.Clear().Extend(Head);
        _offsets.Clear();
    }

    [MethodImpl(Portable.Hot)]
    public void Add(SideRows current)
    {
        _offsets.Add(_entries.Length);
        _entries.Extend(Head).Clear();
        Spool.WriteItem(current.Key, StoredStream.Pack(current.Id, current.Row, _payload), _entries);
    }

    /// <summary>Links the entries backwards, so that those of one key are found in the order that they were added.</summary>
    [MethodImpl(Portable.Hot)]
    public void Seal()
    {
        int size = 1 << (64 - Portable.LeadingZeros((ulong)Count));
        if (_buckets.Length < size)
            _buckets = new int[size];
        Array.Clear(_buckets, 0, _buckets.Length);
        for (int i = Count - 1; i >= 0; i--)
        {
            int entry = _offsets[i];
            if (KeyOf(entry).IsEmpty)
                continue;

            ref int bucket = ref _buckets[(int)Hashing.Of(KeyOf(entry)) & (_buckets.Length - 1)];
            _entries.Span.PutInt32(entry, bucket);
            bucket = entry;
        }
    }

    [MethodImpl(Portable.Inline)]
    public int Find(ReadOnlySpan<byte> key) => key.IsEmpty ? None : FindFrom(_buckets[(int)Hashing.Of(key) & (_buckets.Length - 1)], key);

    [MethodImpl(Portable.Inline)]
    public int FindNext(int entry, ReadOnlySpan<byte> key) => FindFrom(Int32At(entry), key);

    [MethodImpl(Portable.Inline)]
    public ReadOnlySpan<byte> KeyOf(int entry) => new(_entries.Array, entry + Head + Spool.ItemHeader, Int32At(entry + Head));

    /// <summary>The id and the row.</summary>
    [MethodImpl(Portable.Inline)]
    public ReadOnlySpan<byte> PayloadOf(int entry) =>
        new(_entries.Array, entry + Head + Spool.ItemHeader + Int32At(entry + Head), Int32At(entry + Head + 4));

    public void NoteMatch(int entry) => _entries.Array[entry + MatchedAt] = 1;

    public bool WasMatched(int entry) => _entries.Array[entry + MatchedAt] != 0;

    [MethodImpl(Portable.Inline)]
    private int FindFrom(int entry, ReadOnlySpan<byte> key)
    {
        while (entry != None && !KeyOf(entry).SequenceEqual(key))
            entry = Int32At(entry);
        return entry;
    }

    [MethodImpl(Portable.Inline)]
    private int Int32At(int offset) => LittleEndian.Int32At(_entries.Array, offset);
}
