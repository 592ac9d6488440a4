using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Values;

/// <summary>Numbers at offsets, in the byte order of every stored structure but index keys.</summary>
internal static class LittleEndian
{
    [MethodImpl(Portable.Inline)]
    public static int UInt16At(this ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt16LittleEndian(bytes.Slice(at, 2));

    [MethodImpl(Portable.Inline)]
    public static int Int32At(this ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadInt32LittleEndian(bytes.Slice(at, 4));

    [MethodImpl(Portable.Inline)]
    public static long Int64At(this ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadInt64LittleEndian(bytes.Slice(at, 8));

    [MethodImpl(Portable.Inline)]
    public static void PutUInt16(this Span<byte> bytes, int at, int value) =>
        BinaryPrimitives.WriteUInt16LittleEndian(bytes.Slice(at, 2), (ushort)value);

    [MethodImpl(Portable.Inline)]
    public static void PutInt32(this Span<byte> bytes, int at, int value) =>
        BinaryPrimitives.WriteInt32LittleEndian(bytes.Slice(at, 4), value);

    [MethodImpl(Portable.Inline)]
    public static void PutInt64(this Span<byte> bytes, int at, long value) =>
        BinaryPrimitives.WriteInt64LittleEndian(bytes.Slice(at, 8), value);
}
