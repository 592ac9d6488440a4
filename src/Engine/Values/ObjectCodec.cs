namespace PSRecordDb.Engine.Values;

/// <summary>These numbers are stored. They continue those of <see cref="DataType"/>.</summary>
internal enum MapKind : byte
{
    Hashtable = 33,
    Ordered = 34,
    Custom = 35,
}

/// <summary>A hashtable or custom object inside an object column.</summary>
internal sealed record ObjectMap(MapKind Kind, List<KeyValuePair<object, object?>> Entries);

/// <summary>
/// The value of an object column: a tag byte, then a counted value (tags 0 to 12, as <see cref="DataType"/>),
/// a count and that many values (32, an array), or a count and that many pairs (<see cref="MapKind"/>).
/// </summary>
internal static class ObjectCodec
{
    private const byte ArrayTag = 32;

    public static EngineException TooDeep() =>
        Limits.Exceeded($"an object is nested more than {Limits.ObjectDepth} levels deep, or contains itself.");

    public static void Write(object? value, ByteBuffer target) => Write(value, target, new ByteBuffer(32), 0);

    public static object? Read(ReadOnlySpan<byte> bytes)
    {
        var reader = new ByteReader(bytes);
        return Read(ref reader);
    }

    public static object? Read(ref ByteReader reader, int depth = 0)
    {
        byte tag = reader.Byte();
        if (tag < (byte)DataType.Object)
            return ValueCodec.Read((DataType)tag, reader.Counted());
        if (tag is < ArrayTag or > (byte)MapKind.Custom || depth == Limits.ObjectDepth)
            throw Unreadable();
        int count = reader.ItemCount();
        if (tag == ArrayTag)
        {
            List<object?> items = [];
            while (items.Count < count)
                items.Add(Read(ref reader, depth + 1));
            return items.ToArray();
        }

        var map = new ObjectMap((MapKind)tag, []);
        while (map.Entries.Count < count)
        {
            object? key = Read(ref reader, depth + 1);
            if (key is null || (map.Kind == MapKind.Custom && key is not string { Length: > 0 }))
                throw Unreadable();
            map.Entries.Add(new(key, Read(ref reader, depth + 1)));
        }

        return map;
    }

    private static void Write(object? value, ByteBuffer target, ByteBuffer scratch, int depth)
    {
        if (value is not (object?[] or ObjectMap))
        {
            if (ValueCodec.KindOf(value) == DataType.Object)
                throw new ArgumentException($"{value!.GetType()} is not an engine value.", nameof(value));
            target.Add((byte)ValueCodec.Write(value, scratch.Clear()));
            target.AddCounted(scratch.Span);
            return;
        }

        if (depth == Limits.ObjectDepth)
            throw TooDeep();
        if (value is ObjectMap map)
        {
            target.Add((byte)map.Kind);
            target.AddCount(map.Entries.Count);
            foreach (KeyValuePair<object, object?> entry in map.Entries)
            {
                Write(entry.Key, target, scratch, depth + 1);
                Write(entry.Value, target, scratch, depth + 1);
            }

            return;
        }

        object?[] items = (object?[])value;
        target.Add(ArrayTag);
        target.AddCount(items.Length);
        foreach (object? item in items)
            Write(item, target, scratch, depth + 1);
    }

    private static EngineException Unreadable() => EngineException.BadBytes("an object cannot be read");
}
