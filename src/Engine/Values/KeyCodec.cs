using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Values;

/// <summary>
/// Values as bytes that sort as the values do. Equal values have equal bytes, and no key is the start of another.
/// <code>
/// null       7F: below every value but negative numbers, where PowerShell puts it
/// integer    80+n and n bytes if not negative, else 7E-n and n bytes
/// real       7E or 80, then eight bytes; NaN is 00
/// decimal    81, the exponent, pairs of digits, 00, all inverted if negative; zero is 80
/// times      80, then the ticks (in UTC for a datetimeoffset)
/// text       80, the folded UTF-8, 00; if case counts, then also the text itself and 00. 00 and 01 inside are escaped
/// </code>
/// </summary>
internal static class KeyCodec
{
    public const byte Null = 0x7F;
    public const int LongestPlainKey = 496;
    private const int HashBytes = 16;
    private const byte Present = 0x80;
    private const ulong SignBit = 1UL << 63;

    [MethodImpl(Portable.Hot)]
    public static void Write(DataType kind, ReadOnlySpan<byte> value, bool caseSensitive, ByteBuffer key)
    {
        switch (kind)
        {
            case DataType.Int or DataType.Long or DataType.Bool:
                WriteInteger(ValueCodec.ReadOrdinal(kind, value), key);
                break;
            case DataType.Float or DataType.Double:
                WriteReal(ValueCodec.ReadAsDouble(kind, value), key);
                break;
            case DataType.Decimal:
                WriteDecimal(value, key);
                break;
            case DataType.DateTime or DataType.DateTimeOffset or DataType.TimeSpan:
                key.Add(Present);
                key.AddSortable((ulong)ValueCodec.ReadOrdinal(kind, value) ^ SignBit);
                break;
            case DataType.Guid:
                key.Add([Present, value[3], value[2], value[1], value[0], value[5], value[4], value[7], value[6]]);
                key.Add(value[8..]);
                break;
            case DataType.String:
                WriteTextStart(value, key);
                key.Add(0);
                if (caseSensitive)
                    WriteEscaped(value, key);
                break;
            default:
                key.Add(Present);
                WriteEscaped(value, key);
                break;
        }
    }

    /// <summary>What the keys of all texts that start with this one start with.</summary>
    [MethodImpl(Portable.Hot)]
    public static void WriteTextStart(ReadOnlySpan<byte> text, ByteBuffer key)
    {
        key.Add(Present);
        Span<byte> room = key.Reserve(text.Length);
        int at = 0;
        for (; at < text.Length && (uint)(text[at] - 2) < 0x7E; at++)
            room[at] = CaseFold.FoldAscii(text[at]);
        key.Length += at;
        if (at < text.Length)
            WriteFolded(text[at..], key);
    }

    /// <summary>Orders text as a culture does. Such keys differ between systems, so they are never stored.</summary>
    public static void WriteCollated(ReadOnlySpan<byte> text, CompareInfo collation, ByteBuffer key)
    {
        key.Add(Present);
        WriteEscaped(collation.GetSortKey(StoredText.Read(text), CompareOptions.IgnoreCase).KeyData, key);
    }

    [MethodImpl(Portable.Inline)]
    public static void WriteInteger(long value, ByteBuffer key)
    {
        int length = (71 - Portable.LeadingZeros((ulong)(value < 0 ? ~value : value))) / 8;
        Span<byte> room = key.Reserve(9);
        room[0] = (byte)(value < 0 ? Null - 1 - length : Present + length);
        BinaryPrimitives.WriteInt64BigEndian(room[1..], value << (64 - (8 * length)));
        key.Length += 1 + length;
    }

    /// <summary>The length of the key at the start of some bytes, for a type of fixed width.</summary>
    public static int Measure(DataType kind, ReadOnlySpan<byte> key) =>
        key.IsEmpty
            ? 0
            : Math.Min(
                key.Length,
                key[0] == Null
                    ? 1
                    : kind switch
                    {
                        DataType.Int or DataType.Long or DataType.Bool => 1 + (key[0] >= Present ? key[0] - Present : Null - 1 - key[0]),
                        DataType.Float or DataType.Double when key[0] == 0 => 1,
                        DataType.Decimal => key[0] == Present || key.Length < 3
                            ? 1
                            : 3 + key[2..].IndexOf(key[0] > Present ? (byte)0 : (byte)0xFF),
                        DataType.Guid => 17,
                        _ => 9,
                    }
            );

    /// <summary>
    /// A key of over 496 bytes is cut there and followed by 16 bytes of its SHA-256, so that equal bytes still mean equal
    /// values.
    /// </summary>
    public static void Shorten(ByteBuffer key)
    {
        if (key.Length <= LongestPlainKey)
            return;
        using var sha = System.Security.Cryptography.SHA256.Create();
        byte[] hash = sha.ComputeHash(key.Array, 0, key.Length);
        key.Length = LongestPlainKey;
        key.Add(hash.AsSpan(0, HashBytes));
    }

    public static void Invert(Span<byte> key)
    {
        foreach (ref byte b in key)
            b = (byte)~b;
    }

    private static void WriteFolded(ReadOnlySpan<byte> text, ByteBuffer key)
    {
        int at = 0;
        while (at < text.Length)
        {
            int point = CaseFold.Fold(StoredText.ReadCodePoint(text, ref at));
            if (point <= 1)
                key.Add([1, (byte)(point + 1)]);
            else
                StoredText.WriteCodePoint(point, key);
        }
    }

    private static void WriteEscaped(ReadOnlySpan<byte> bytes, ByteBuffer key)
    {
        foreach (byte b in bytes)
        {
            if (b <= 1)
                key.Add(1);
            key.Add(b <= 1 ? (byte)(b + 1) : b);
        }

        key.Add(0);
    }

    private static void WriteReal(double value, ByteBuffer key)
    {
        key.Add(
            double.IsNaN(value) ? (byte)0
            : value < 0 ? (byte)(Null - 1)
            : Present
        );
        if (double.IsNaN(value))
            return;
        ulong bits = (ulong)BitConverter.DoubleToInt64Bits(value) & ~SignBit;
        key.AddSortable(value < 0 ? ~bits : bits);
    }

    [MethodImpl(Portable.Hot)]
    private static void WriteDecimal(ReadOnlySpan<byte> value, ByteBuffer key)
    {
        Span<byte> digits = stackalloc byte[32];
        digits.Clear();
        int first = 30;
        int end = 30;
        ulong low = (ulong)value.Int64At(0);
        ulong high = (uint)value.Int32At(8);
        while (high != 0)
        {
            ulong middle = ((high % 10) << 32) | (low >> 32);
            ulong bottom = ((middle % 10) << 32) | (uint)low;
            high = high / 10;
            low = ((middle / 10) << 32) | (bottom / 10);
            digits[--first] = (byte)(bottom % 10);
        }

        for (; low != 0; low /= 10)
            digits[--first] = (byte)(low % 10);
        if (first == end)
        {
            key.Add(Present);
            return;
        }

        int start = key.Length;
        key.Add([Present + 1, (byte)(0x80 + end - first - (value[12] & 0x7F))]);
        while (digits[end - 1] == 0)
            end--;
        for (int i = first; i < end; i += 2)
            key.Add((byte)(1 + (digits[i] * 10) + digits[i + 1]));
        key.Add(0);
        if (value[12] >= 0x80)
            Invert(key.Span[start..]);
    }
}
