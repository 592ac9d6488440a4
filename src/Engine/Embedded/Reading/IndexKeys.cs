using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Embedded.Indexes;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Reading;

/// <summary>
/// Makes and finds the entries of one index. An entry is a key and then the record's place, so no two are alike.
/// </summary>
internal sealed class IndexKeys(StoredTable table, IndexDefinition index)
{
    private readonly KeyMaker _maker = new(table.Schema, index.Columns);
    private readonly ByteBuffer _key = new(64);
    private readonly TreeCursor _cursor = new(table.File, index.Slot);

    public StoredTable Table => table;

    public IndexDefinition Definition => index;

    /// <summary>Whether the key made last is free of nulls. One that is not collides with nothing and refers to nothing.</summary>
    public bool IsComplete { get; private set; }

    [MethodImpl(Portable.Inline)]
    public static ReadOnlySpan<byte> KeyIn(ReadOnlySpan<byte> entry) => entry[..^Place.Size];

    [MethodImpl(Portable.Inline)]
    public static Place PlaceIn(ReadOnlySpan<byte> entry) => Place.Read(entry[^Place.Size..]);

    /// <summary>Good until the next key or entry is made.</summary>
    [MethodImpl(Portable.Inline)]
    public ReadOnlySpan<byte> KeyOf(ReadOnlySpan<byte> record)
    {
        IsComplete = _maker.Write(record, _key.Clear());
        if (_key.Length > KeyCodec.LongestPlainKey)
            KeyCodec.Shorten(_key);
        return _key.Span;
    }

    [MethodImpl(Portable.Inline)]
    public ReadOnlySpan<byte> EntryOf(ReadOnlySpan<byte> record, Place place)
    {
        KeyOf(record);
        place.Write(_key.Extend(Place.Size));
        return _key.Span;
    }

    [MethodImpl(Portable.Inline)]
    public bool HaveSameBytes(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b)
    {
        foreach (ref readonly Field field in _maker.Fields.AsSpan())
        {
            if (!field.IsSame(a, b))
                return false;
        }

        return true;
    }

    /// <summary>The place of the first record with this key.</summary>
    public Place? Find(ReadOnlySpan<byte> key) => _cursor.Seek(key) ? Match(key) : null;

    /// <summary>The place of the next one, if nothing has been written since.</summary>
    public Place? FindNext(ReadOnlySpan<byte> key) => _cursor.Move(+1) ? Match(key) : null;

    public bool IsRepeated(ReadOnlySpan<byte> key) => Find(key) is not null && FindNext(key) is not null;

    /// <summary>Reads the record with a key, and makes sure that it has that key.</summary>
    public RecordId? Fetch(ReadOnlySpan<byte> key, ByteBuffer record)
    {
        if (Find(key) is not Place place)
            return null;
        RecordId id = table.Read(place, record);
        return KeyOf(record.Span).SequenceEqual(KeyIn(_cursor.Entry))
            ? id
            : throw table.File.Damage(place.Page, $"index '{index.Name}' leads to a record with another key");
    }

    /// <summary>The record at a place, for a message.</summary>
    public byte[] RecordAt(Place place)
    {
        var record = new ByteBuffer();
        table.Read(place, record);
        return record.ToArray();
    }

    private Place? Match(ReadOnlySpan<byte> key) => KeyIn(_cursor.Entry).SequenceEqual(key) ? PlaceIn(_cursor.Entry) : null;
}
