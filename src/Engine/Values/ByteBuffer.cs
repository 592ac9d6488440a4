using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Values;

/// <summary>A growing run of bytes that is reused from record to record.</summary>
internal sealed class ByteBuffer(int capacity = 256)
{
    private byte[] _bytes = new byte[capacity];

    public int Length { get; set; }

    public byte[] Array => _bytes;

    public Span<byte> Span => new(_bytes, 0, Length);

    public ByteBuffer Clear()
    {
        Length = 0;
        return this;
    }

    /// <summary>Makes room after the end without moving the end.</summary>
    [MethodImpl(Portable.Inline)]
    public Span<byte> Reserve(int count)
    {
        if (_bytes.Length - Length < count)
            Grow(count);
        return new(_bytes, Length, count);
    }

    [MethodImpl(Portable.Inline)]
    public Span<byte> Extend(int count)
    {
        Span<byte> room = Reserve(count);
        Length += count;
        return room;
    }

    [MethodImpl(Portable.Inline)]
    public void Add(byte value) => Extend(1)[0] = value;

    [MethodImpl(Portable.Inline)]
    public void Add(ReadOnlySpan<byte> bytes) => bytes.CopyTo(Extend(bytes.Length));

    [MethodImpl(Portable.Inline)]
    public void AddInt32(int value) => BinaryPrimitives.WriteInt32LittleEndian(Extend(4), value);

    [MethodImpl(Portable.Inline)]
    public void AddInt64(long value) => BinaryPrimitives.WriteInt64LittleEndian(Extend(8), value);

    /// <summary>Big-endian, so that the bytes sort as the number does.</summary>
    [MethodImpl(Portable.Inline)]
    public void AddSortable(ulong value) => BinaryPrimitives.WriteUInt64BigEndian(Extend(8), value);

    /// <summary>Seven bits a byte, low bits first.</summary>
    [MethodImpl(Portable.Inline)]
    public void AddCount(long value)
    {
        ulong rest = (ulong)value;
        for (; rest >= 0x80; rest >>= 7)
            Add((byte)(rest | 0x80));
        Add((byte)rest);
    }

    [MethodImpl(Portable.Inline)]
    public void AddCounted(ReadOnlySpan<byte> bytes)
    {
        AddCount(bytes.Length);
        Add(bytes);
    }

    public void Set(ReadOnlySpan<byte> bytes) => Clear().Add(bytes);

    public byte[] ToArray() => Span.ToArray();

    private void Grow(int count)
    {
        const long Largest = 0x7FFF0000;
        long needed = (long)Length + count;
        if (needed > Largest)
            throw Limits.ValueTooLarge();
        System.Array.Resize(ref _bytes, (int)Math.Min(Largest, Math.Max(needed, _bytes.Length * 2L)));
    }
}
