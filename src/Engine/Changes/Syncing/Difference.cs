using PSRecordDb.Engine.Spilling;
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

/// <param name="withdrawn">Rows whose differences are passed over.</param>
internal sealed class DifferenceReader(ItemReader items, HashSet<long> withdrawn, bool includesMissing)
{
    public ReadOnlySpan<byte> Payload => items.Payload;

    public Difference Current => new(items.Payload);

    public bool Next()
    {
        while (items.Next())
        {
            bool isMissing = (ChangeKind)items.Payload[0] == ChangeKind.Missing;
            if (isMissing ? includesMissing : withdrawn.Count == 0 || !withdrawn.Contains(Current.Row))
                return true;
        }

        return false;
    }
}
