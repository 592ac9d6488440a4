using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Stores;

/// <summary>Values of one key, gathered so that a store can look them all up in one request. No key has a null.</summary>
/// <param name="kinds">The type of each of a key's values. They agree with the index's columns as those of a foreign key do.</param>
internal sealed class KeyBatch(DataType[] kinds)
{
    /// <summary>How many keys or ids are fetched at a time.</summary>
    public const int Size = 256;

    private const int MostBytes = 1 << 20;
    private readonly ByteBuffer _values = new(32);
    private readonly List<int> _ends = [];

    public int Count => _ends.Count / kinds.Length;

    public bool IsFull => Count >= Size || _values.Length > MostBytes;

    public DataType KindOf(int column) => kinds[column];

    public ReadOnlySpan<byte> ValueOf(int key, int column)
    {
        int number = (key * kinds.Length) + column;
        int start = number == 0 ? 0 : _ends[number - 1];
        return _values.Array.AsSpan(start, _ends[number] - start);
    }

    /// <summary>Once for each column of a key, in order.</summary>
    public void AddValue(ReadOnlySpan<byte> value)
    {
        _values.Add(value);
        _ends.Add(_values.Length);
    }

    public void AddKeyOf(ReadOnlySpan<byte> record, Field[] fields)
    {
        foreach (Field field in fields)
            AddValue(field.Bytes(record));
    }

    /// <summary>Takes back the values of a key that was not completed.</summary>
    public void DropPartialKey()
    {
        int whole = Count * kinds.Length;
        _ends.RemoveRange(whole, _ends.Count - whole);
        _values.Length = whole == 0 ? 0 : _ends[whole - 1];
    }

    public void Clear()
    {
        _values.Clear();
        _ends.Clear();
    }
}
