using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>The lowest or the highest value so far. Of those that sort alike, it is that of the first record.</summary>
/// <param name="direction">1 for the highest.</param>
internal struct Extreme(int direction)
{
    private byte[]? _key;
    private RecordId _id;

    public object? Value { get; private set; }

    [MethodImpl(Portable.Inline)]
    public readonly bool IsBeatenBy(ReadOnlySpan<byte> key, RecordId id)
    {
        int order = _key is null ? 1 : direction * Math.Sign(key.SequenceCompareTo(_key));
        return order > 0 || (order == 0 && id.IsBefore(_id));
    }

    public void Set(ReadOnlySpan<byte> key, RecordId id, object? value)
    {
        _key = key.ToArray();
        _id = id;
        Value = value;
    }

    public void Absorb(Extreme other)
    {
        if (other._key is not null && IsBeatenBy(other._key, other._id))
            Set(other._key, other._id, other.Value);
    }
}
