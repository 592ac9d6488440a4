using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>In the order that they are applied.</summary>
internal enum ChangeKind : byte
{
    Missing,
    Changed,
    Added,
}

/// <summary>One difference between input and table, as it lies in a sorter's payload.</summary>
internal readonly ref struct Difference
{
    public Difference(ReadOnlySpan<byte> payload)
    {
        var reader = new ByteReader(payload);
        Kind = (ChangeKind)reader.Byte();
        Row = reader.Count();
        Id = RecordId.Read(reader.Take(RecordId.Size));
        Differs = reader.Counted();
        Before = reader.Counted();
        After = reader.Rest;
    }

    public ChangeKind Kind { get; }

    public long Row { get; }

    public RecordId Id { get; }

    /// <summary>For a changed record, a byte a column: 1 where it differs.</summary>
    public ReadOnlySpan<byte> Differs { get; }

    /// <summary>Empty for an added record.</summary>
    public ReadOnlySpan<byte> Before { get; }

    /// <summary>Empty for a missing record.</summary>
    public ReadOnlySpan<byte> After { get; }

    public static void Write(
        ChangeKind kind,
        long row,
        RecordId id,
        ReadOnlySpan<byte> differs,
        ReadOnlySpan<byte> before,
        ReadOnlySpan<byte> after,
        ByteBuffer payload
    )
    {
        payload.Clear().Add((byte)kind);
        payload.AddCount(row);
        id.Write(payload.Extend(RecordId.Size));
        payload.AddCounted(differs);
        payload.AddCounted(before);
        payload.Add(after);
    }
}
