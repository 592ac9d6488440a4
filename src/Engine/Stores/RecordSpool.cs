using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Stores;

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

    public RecordStream Read() => new Reader(_spool.Read(), null);

    /// <summary>The stream disposes the spool.</summary>
    public RecordStream ReadOnce() => new Reader(_spool.Read(), this);

    public void Dispose() => _spool.Dispose();

    private sealed class Reader(ItemReader items, IDisposable? owned) : RecordStream
    {
        public override ReadOnlySpan<byte> Record => items.Payload;
        public override RecordId Id => RecordId.Read(items.Key);

        public override bool Next() => items.Next();

        public override void Dispose()
        {
            owned?.Dispose();
            base.Dispose();
        }
    }
}
