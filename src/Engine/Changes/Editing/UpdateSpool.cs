using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Records put aside with what they are to become, which mostly takes only the bytes of one field.</summary>
internal sealed class UpdateSpool(Scratch scratch) : IDisposable
{
    private const int WidestField = 16;

    private readonly Spool _spool = new(scratch);
    private readonly ByteBuffer _change = new();

    public long Count { get; private set; }

    /// <param name="after">Empty for a removal.</param>
    [MethodImpl(Portable.Hot)]
    public void Add(RecordId id, ReadOnlySpan<byte> before, ReadOnlySpan<byte> after)
    {
        int sameStart = Portable.CommonPrefixLength(before, after);
        int sameEnd = Math.Max(0, Math.Min(before.Length, after.Length) - sameStart - WidestField);
        if (!before[^sameEnd..].SequenceEqual(after[^sameEnd..]))
            sameEnd = 0;

        id.Write(_change.Clear().Extend(RecordId.Size));
        _change.AddCount(sameStart);
        _change.AddCount(sameEnd);
        _change.Add(after[sameStart..^sameEnd]);
        _spool.Add(_change.Span, before);
        Count++;
    }

    public Reader Read() => new(_spool.Read());

    public void Dispose() => _spool.Dispose();

    /// <summary>As a stream, it gives the records as they end up, or as they were when removed.</summary>
    internal sealed class Reader(ItemReader items) : RecordStream
    {
        private readonly ByteBuffer _after = new();

        public ReadOnlySpan<byte> Before => items.Payload;

        public ReadOnlySpan<byte> After => _after.Span;

        public override ReadOnlySpan<byte> Record => After.IsEmpty ? Before : After;

        public override RecordId Id => RecordId.Read(items.Key);

        [MethodImpl(Portable.Hot)]
        public override bool Next()
        {
            if (!items.Next())
                return false;

            var change = new ByteReader(items.Key[RecordId.Size..]);
            int sameStart = (int)change.Count();
            int sameEnd = (int)change.Count();
            _after.Set(Before[..sameStart]);
            _after.Add(change.Rest);
            _after.Add(Before[^sameEnd..]);
            return true;
        }
    }
}
