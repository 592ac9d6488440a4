using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Values;

/// <summary>Reads what <see cref="ByteBuffer"/> wrote, trusting no length that it finds.</summary>
internal ref struct ByteReader(ReadOnlySpan<byte> bytes)
{
    public ReadOnlySpan<byte> Rest { get; private set; } = bytes;

    [MethodImpl(Portable.Inline)]
    public ReadOnlySpan<byte> Take(long count)
    {
        if ((ulong)count > (ulong)Rest.Length)
            ThrowCutShort();
        ReadOnlySpan<byte> taken = Rest[..(int)count];
        Rest = Rest[(int)count..];
        return taken;
    }

    [MethodImpl(Portable.Inline)]
    public byte Byte() => Take(1)[0];

    [MethodImpl(Portable.Inline)]
    public long Count()
    {
        long value = 0;
        for (int shift = 0; ; shift += 7)
        {
            if (shift > 56)
                ThrowCutShort();
            byte next = Byte();
            value |= (long)(next & 0x7F) << shift;
            if (next < 0x80)
                return value;
        }
    }

    /// <summary>A number of items that follow, each at least a byte long.</summary>
    public int ItemCount()
    {
        long count = Count();
        if (count > Rest.Length)
            ThrowCutShort();
        return (int)count;
    }

    [MethodImpl(Portable.Inline)]
    public ReadOnlySpan<byte> Counted() => Take(Count());

    private static void ThrowCutShort() => throw EngineException.BadBytes("a value is cut short");
}
