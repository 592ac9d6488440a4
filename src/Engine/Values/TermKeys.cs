using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Values;

internal enum KeyUse
{
    /// <summary>The order of Sort-Object.</summary>
    Sort,

    /// <summary>Equal for the values of one group, and for no others.</summary>
    Identity,

    /// <summary>The order of Sort-Object, but equal for all the values of a group.</summary>
    GroupOrder,

    /// <summary>As <see cref="Sort"/>, with text in <see cref="NaturalOrder"/>.</summary>
    NaturalSort,

    /// <summary>As <see cref="GroupOrder"/>, with text in <see cref="NaturalOrder"/>.</summary>
    NaturalGroupOrder,
}

/// <summary>
/// Keys for sorting and grouping, which are never stored. A calculation may give values of any types: numbers go by their value
/// whatever their type, and come before all the others, which go by type first.
/// </summary>
internal static class TermKeys
{
    private const byte Positive = 0x80;
    private const byte OfKind = 0x81;
    private const byte OfVersion = 0xA0;
    private const byte OfList = 0xA1;
    private const byte OfMap = 0xA2;
    private const int ExponentBias = 0x8000;

    [MethodImpl(Portable.Hot)]
    public static void Write(DataType kind, ReadOnlySpan<byte> value, bool caseSensitive, KeyUse use, ByteBuffer key)
    {
        if (kind == DataType.Object)
            Write(ObjectCodec.Read(value), use, key);
        else if (kind != DataType.String || use == KeyUse.Identity)
            KeyCodec.Write(kind, value, caseSensitive && use == KeyUse.Identity, key);
        else if (use is KeyUse.NaturalSort or KeyUse.NaturalGroupOrder)
            NaturalOrder.WriteKey(use == KeyUse.NaturalSort ? value : Folded(value), CultureInfo.CurrentCulture.CompareInfo, key);
        else
            KeyCodec.WriteCollated(use == KeyUse.Sort ? value : Folded(value), CultureInfo.CurrentCulture.CompareInfo, key);
    }

    [MethodImpl(Portable.Hot)]
    public static void Write(object? value, KeyUse use, ByteBuffer key)
    {
        switch (value)
        {
            case null:
                key.Add(KeyCodec.Null);
                break;
            case int number:
                WriteInteger(number, key);
                break;
            case long number:
                WriteInteger(number, key);
                break;
            case float or double or decimal:
                WriteNumber(value is float single ? (double)single : value, key);
                break;
            case Enum:
                WriteNumber(Convert.ToDecimal(value, CultureInfo.InvariantCulture), key);
                break;
            case Version version:
                key.Add(OfVersion);
                foreach (int part in (int[])[version.Major, version.Minor, version.Build, version.Revision])
                    KeyCodec.WriteInteger(part, key);
                break;
            case object?[] items:
                WriteList(items, use, key);
                break;
            case ObjectMap map:
                WriteList(
                    [
                        .. map
                            .Entries.OrderBy(entry => ValueText.Format(entry.Key), StringComparer.OrdinalIgnoreCase)
                            .SelectMany(entry => new[] { entry.Key, entry.Value }),
                    ],
                    use,
                    key,
                    OfMap
                );
                break;
            default:
                WriteOther(value, use, key);
                break;
        }
    }

    private static ReadOnlySpan<byte> Folded(ReadOnlySpan<byte> text)
    {
        var folded = new ByteBuffer(text.Length + 1);
        KeyCodec.WriteTextStart(text, folded);
        return folded.Span[1..];
    }

    private static void WriteOther(object value, KeyUse use, ByteBuffer key)
    {
        DataType kind = ValueCodec.KindOf(value);
        if (kind == DataType.Object)
        {
            Write(PlainValues.AsStored(value), use, key);
            return;
        }

        key.Add((byte)(OfKind + (int)kind));
        Write(kind, ValueCodec.ToBytes(kind, value), caseSensitive: false, use, key);
    }

    private static void WriteList(object?[] items, KeyUse use, ByteBuffer key, byte mark = OfList)
    {
        key.Add(mark);
        foreach (object? item in items)
        {
            key.Add(1);
            Write(item, use, key);
        }

        key.Add(0);
    }

    [MethodImpl(Portable.Hot)]
    private static void WriteInteger(long number, ByteBuffer key)
    {
        Span<byte> digits = stackalloc byte[20];
        int first = digits.Length;
        for (ulong rest = number < 0 ? (ulong)-number : (ulong)number; rest > 0; rest /= 10)
            digits[--first] = (byte)('0' + (rest % 10));
        WriteDigits(number < 0, digits[first..], digits.Length - first, key);
    }

    /// <summary>By way of the shortest text, so that the double 0.1 is the decimal 0.10.</summary>
    private static void WriteNumber(object number, ByteBuffer key)
    {
        if (number is double real && (double.IsNaN(real) || double.IsInfinity(real)))
        {
            if (double.IsNaN(real))
                key.Add(0);
            else
                WriteDigits(real < 0, "1"u8, short.MaxValue, key);
            return;
        }

        string[] parts = ValueText.Format(number).Split('E');
        string mantissa = parts[0].TrimStart('-');
        string digits = mantissa.Replace(".", "").TrimStart('0');
        int decimals = mantissa.Contains(".") ? mantissa.Length - mantissa.IndexOf('.') - 1 : 0;
        int exponent = parts.Length > 1 ? int.Parse(parts[1], CultureInfo.InvariantCulture) : 0;
        WriteDigits(parts[0][0] == '-', StoredText.ToBytes(digits), digits.Length - decimals + exponent, key);
    }

    /// <param name="digits">Without leading zeros, and so none for zero.</param>
    /// <param name="point">How many of them stand before the decimal point.</param>
    [MethodImpl(Portable.Inline)]
    public static void WriteDigits(bool isNegative, ReadOnlySpan<byte> digits, int point, ByteBuffer key)
    {
        isNegative &= !digits.IsEmpty;
        key.Add(isNegative ? (byte)(KeyCodec.Null - 1) : Positive);
        int start = key.Length;
        BinaryPrimitives.WriteUInt16BigEndian(key.Extend(2), (ushort)(digits.IsEmpty ? 0 : ExponentBias + point));
        while (digits is [.., (byte)'0'])
            digits = digits[..^1];
        key.Add(digits);
        key.Add(0);
        if (isNegative)
            KeyCodec.Invert(key.Span[start..]);
    }
}
