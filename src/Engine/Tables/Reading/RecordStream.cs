using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Filters;
using PSRecordDb.Engine.Heap;
using PSRecordDb.Engine.Storage;

namespace PSRecordDb.Engine.Tables;

/// <summary>Steps through records. Each is good until the next step.</summary>
internal abstract class RecordStream : IDisposable
{
    public abstract ReadOnlySpan<byte> Record { get; }

    public abstract RecordId Id { get; }

    public abstract bool Next();

    public virtual void Dispose() { }
}

/// <summary>Passes on those records of another stream that a test accepts, after skipping some and up to a count.</summary>
internal sealed class NarrowedStream(RecordStream source, Predicate? test, long skip, long count) : RecordStream
{
    public override ReadOnlySpan<byte> Record => source.Record;

    public override RecordId Id => source.Id;

    public override bool Next()
    {
        while (count > 0 && source.Next())
        {
            if (test?.Test(source.Record) == false || skip-- > 0)
                continue;
            count--;
            return true;
        }

        return false;
    }

    public override void Dispose()
    {
        source.Dispose();
        base.Dispose();
    }
}

/// <summary>Records that were put aside, each as a payload of its id and its bytes.</summary>
internal sealed class StoredStream(ItemReader items, IDisposable owned) : RecordStream
{
    public override ReadOnlySpan<byte> Record => items.Payload[RecordId.Size..];

    public override RecordId Id => RecordId.Read(items.Payload);

    [MethodImpl(Portable.Inline)]
    public static ReadOnlySpan<byte> Pack(RecordId id, ReadOnlySpan<byte> record, Values.ByteBuffer payload)
    {
        id.Write(payload.Clear().Extend(RecordId.Size));
        payload.Add(record);
        return payload.Span;
    }

    public override bool Next() => items.Next();

    public override void Dispose()
    {
        owned.Dispose();
        base.Dispose();
    }
}

/// <summary>Records put aside, to be read after the table has changed or the transaction has ended.</summary>
internal sealed class RecordSpool(Scratch scratch) : IDisposable
{
    private readonly Spool _spool = new(scratch);
    private readonly byte[] _id = new byte[RecordId.Size];

    public long Count { get; private set; }

    public void Add(RecordId id, ReadOnlySpan<byte> record)
    {
        id.Write(_id);
        _spool.Add(_id, record);
        Count++;
    }

    public void AddAll(RecordStream records)
    {
        while (records.Next())
            Add(records.Id, records.Record);
    }

    public RecordStream Read() => new Reader(_spool.Read());

    public void Dispose() => _spool.Dispose();

    private sealed class Reader(ItemReader items) : RecordStream
    {
        public override ReadOnlySpan<byte> Record => items.Payload;
        public override RecordId Id => RecordId.Read(items.Key);

        public override bool Next() => items.Next();
    }
}
