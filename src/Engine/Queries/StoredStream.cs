using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>Records that were put aside, each as a payload of its id and its bytes.</summary>
internal sealed class StoredStream(ItemReader items, IEnumerable<IDisposable> owned) : RecordStream
{
    public override ReadOnlySpan<byte> Record => items.Payload[RecordId.Size..];

    public override RecordId Id => RecordId.Read(items.Payload);

    [MethodImpl(Portable.Inline)]
    public static ReadOnlySpan<byte> Pack(RecordId id, ReadOnlySpan<byte> record, ByteBuffer payload)
    {
        id.Write(payload.Clear().Extend(RecordId.Size));
        payload.Add(record);
        return payload.Span;
    }

    public override bool Next() => items.Next();

    public override void Dispose()
    {
        foreach (IDisposable part in owned)
            part.Dispose();
        base.Dispose();
    }
}
