using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace PSRecordDb.Engine.Values;

/// <summary>
/// Reads what <see cref="KeyCodec"/> wrote. The values equal those that gave the key, but a key does not keep a text's letter case
/// unless that counts, nor a decimal's scale, a date's Kind or a time's offset.
/// </summary>
internal static class KeyDecoder
{
    /// <summary>Null for a key that has a null, was shortened, or is no key of these columns.</summary>
    public static object[]? TryRead(ReadOnlySpan<byte> key, DataType[] kinds, bool[] caseSensitive)
    {
        object[] values = new object[kinds.Length];
        var again = new ByteBuffer();
        try
        {
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = Read(kinds[i], new(key[again.Length..]), caseSensitive[i]);
                KeyCodec.Write(kinds[i], ValueCodec.ToBytes(kinds[i], values[i]), caseSensitive[i], again);
            }
        }
        catch (Exception error) when (error is EngineException or ArgumentException or FormatException or OverflowException)
        {
            return null;
        }

        return key.Length <= KeyCodec.LongestPlainKey && again.Span.SequenceEqual(key) ? values : null;
    }

    private static object Read(DataType kind, ByteReader key, bool caseSensitive)
    {
        byte first = key.Byte();
        return kind switch
        {
            DataType.Int => (int)ReadInteger(first, key),
            DataType.Long => ReadInteger(first, key),
            DataType.Bool => ReadInteger(first, key) != 0,
            DataType.Float => (float)ReadReal(first, key),
            DataType.Double => ReadReal(first, key),
            DataType.Decimal => ReadDecimal(first, key),
            DataType.DateTime => new DateTime(ReadTicks(key)),
            DataType.DateTimeOffset => new DateTimeOffset(ReadTicks(key), TimeSpan.Zero),
            DataType.TimeSpan => new TimeSpan(ReadTicks(key)),
            DataType.Guid => ReadGuid(key.Take(16)),
            DataType.String => ReadText(key, caseSensitive),
            _ => ReadEscaped(ref key),
        };
    }

    private static long ReadInteger(byte first, ByteReader key)
    {
        bool isNegative = first < KeyCodec.Null;
        long value = isNegative ? -1 : 0;
        foreach (byte next in key.Take(Math.Abs(first - KeyCodec.Null) - 1))
            value = (value << 8) | next;
        return value;
    }

    private static Guid ReadGuid(ReadOnlySpan<byte> key) =>
        new([key[3], key[2], key[1], key[0], key[5], key[4], key[7], key[6], .. key[8..]]);

    private static long ReadTicks(ByteReader key) => BinaryPrimitives.ReadInt64BigEndian(key.Take(8)) ^ long.MinValue;

    private static double ReadReal(byte first, ByteReader key)
    {
        if (first == 0)
            return double.NaN;
        long bits = BinaryPrimitives.ReadInt64BigEndian(key.Take(8));
        return first < KeyCodec.Null ? -BitConverter.Int64BitsToDouble(~bits) : BitConverter.Int64BitsToDouble(bits);
    }

    private static decimal ReadDecimal(byte first, ByteReader key)
    {
        if (first == KeyCodec.Null + 1)
            return 0;
        int inversion = first < KeyCodec.Null ? 0xFF : 0;
        int exponent = (key.Byte() ^ inversion) - 0x80;
        var digits = new StringBuilder();
        while ((key.Byte() ^ inversion) is int pair and not 0)
            digits.Append((pair - 1).ToString("D2", CultureInfo.InvariantCulture));
        string number = FormattableString.Invariant($"{(inversion == 0 ? "" : "-")}0.{digits.ToString().TrimEnd('0')}E{exponent}");
        return decimal.Parse(number, NumberStyles.Float, CultureInfo.InvariantCulture);
    }

    private static string ReadText(ByteReader key, bool caseSensitive)
    {
        byte[] folded = ReadEscaped(ref key);
        return StoredText.Read(caseSensitive ? ReadEscaped(ref key) : folded);
    }

    private static byte[] ReadEscaped(ref ByteReader key)
    {
        var bytes = new ByteBuffer();
        while (key.Byte() is byte next and not 0)
            bytes.Add(next == 1 ? (byte)(key.Byte() - 1) : next);
        return bytes.ToArray();
    }
}
