using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Values;

/// <summary>
/// The bytes of one value, little-endian.
/// <code>
/// int, float       4   two's complement, IEEE 754
/// long, double     8   the same
/// decimal         13   96-bit integer, then the scale with the sign in its top bit
/// bool             1   0 or 1
/// datetime         8   ticks, with the Kind in the top two bits
/// datetimeoffset  10   ticks in UTC, then the offset in minutes
/// timespan         8   ticks
/// guid            16   as Guid.ToByteArray gives it
/// string, byte[]   n   see StoredText; the bytes themselves
/// object           n   see ObjectCodec
/// </code>
/// </summary>
internal static class ValueCodec
{
    private const long TicksMask = (1L << 62) - 1;
    private const long MaxTicks = 3155378975999999999;
    private static readonly object True = true;
    private static readonly object False = false;

    public static DataType KindOf(object? value) =>
        value switch
        {
            null => DataType.Null,
            string => DataType.String,
            int => DataType.Int,
            long => DataType.Long,
            float => DataType.Float,
            double => DataType.Double,
            decimal => DataType.Decimal,
            bool => DataType.Bool,
            DateTime => DataType.DateTime,
            DateTimeOffset => DataType.DateTimeOffset,
            TimeSpan => DataType.TimeSpan,
            Guid => DataType.Guid,
            byte[] => DataType.Bytes,
            _ => DataType.Object,
        };

    /// <summary>Writes a value as its own type, and returns that type.</summary>
    public static DataType Write(object? value, ByteBuffer target)
    {
        switch (value)
        {
            case null:
                break;
            case string text:
                StoredText.Write(text, target);
                break;
            case int number:
                target.AddInt32(number);
                break;
            case long number:
                target.AddInt64(number);
                break;
            case float number:
                target.AddInt32(Unsafe.As<float, int>(ref number));
                break;
            case double number:
                target.AddInt64(BitConverter.DoubleToInt64Bits(number));
                break;
            case decimal number:
                WriteDecimal(number, target);
                break;
            case bool truth:
                target.Add(truth ? (byte)1 : (byte)0);
                break;
            case DateTime time:
                WriteDateTime(time.Ticks, time.Kind, target);
                break;
            case DateTimeOffset time:
                WriteOffset(time.UtcTicks, (int)time.Offset.TotalMinutes, target);
                break;
            case TimeSpan span:
                target.AddInt64(span.Ticks);
                break;
            case Guid guid:
                target.Add(guid.ToByteArray());
                break;
            case byte[] bytes:
                target.Add(bytes);
                break;
            default:
                ObjectCodec.Write(value, target);
                break;
        }

        return KindOf(value);
    }

    /// <summary>
    /// As <see cref="Write"/>, for a value on its way to a <see cref="CellConverter"/>, which may need to know the instant.
    /// </summary>
    public static DataType WriteInput(object? value, ByteBuffer target)
    {
        if (value is not DateTime { Kind: DateTimeKind.Local } time || !TimeZoneInfo.Local.IsAmbiguousTime(time))
            return Write(value, target);
        Write(new DateTimeOffset(time), target);
        return DataType.RepeatedTime;
    }

    /// <summary>Whether a local time is another instant than its ticks alone give. .NET knows that by a flag which is not stored.</summary>
    public static bool IsOtherPass(DateTime local) =>
        local.ToUniversalTime() != new DateTime(local.Ticks, DateTimeKind.Local).ToUniversalTime();

    /// <summary>The bytes of a value that already has the column's type, or null for null.</summary>
    public static byte[]? ToBytes(DataType kind, object? value)
    {
        if (value is null)
            return null;
        var buffer = new ByteBuffer(16);
        if (kind == DataType.Object)
            ObjectCodec.Write(value, buffer);
        else
            Write(value, buffer);
        return buffer.ToArray();
    }

    public static object? Read(DataType kind, ReadOnlySpan<byte> bytes)
    {
        if (kind is not (DataType.String or DataType.Object or DataType.RepeatedTime))
            Validate(kind, bytes);
        return kind switch
        {
            DataType.Null => null,
            DataType.Int => bytes.Int32At(0),
            DataType.Long => bytes.Int64At(0),
            DataType.Float => ReadFloat(bytes),
            DataType.Double => ReadDouble(bytes),
            DataType.Decimal => ReadDecimal(bytes),
            DataType.Bool => Box(bytes[0] != 0),
            DataType.String => StoredText.Read(bytes),
            DataType.DateTime => ReadDateTime(bytes),
            DataType.DateTimeOffset => new DateTimeOffset(bytes.Int64At(0) + OffsetTicks(bytes), new TimeSpan(OffsetTicks(bytes))),
            DataType.TimeSpan => new TimeSpan(bytes.Int64At(0)),
            DataType.Guid => new Guid(bytes.ToArray()),
            DataType.Bytes => bytes.ToArray(),
            DataType.RepeatedTime => new DateTime(bytes.Int64At(0), DateTimeKind.Utc).ToLocalTime(),
            _ => ObjectCodec.Read(bytes),
        };
    }

    /// <summary>Throws unless <see cref="Read"/> will succeed.</summary>
    [MethodImpl(Portable.Hot)]
    public static void Validate(DataType kind, ReadOnlySpan<byte> bytes)
    {
        if (kind == DataType.String)
            StoredText.Validate(bytes);
        else if (kind == DataType.Object)
            ObjectCodec.Read(bytes);
        else if (kind != DataType.Bytes && (bytes.Length != ColumnType.WidthOf(kind) || !IsInRange(kind, bytes)))
            throw OutOfRange();
    }

    public static object Box(bool truth) => truth ? True : False;

    [MethodImpl(Portable.Inline)]
    public static DateTime ReadDateTime(ReadOnlySpan<byte> bytes) =>
        IsInRange(DataType.DateTime, bytes) ? new(Ticks(bytes), (DateTimeKind)(bytes[7] >> 6)) : throw OutOfRange();

    public static bool IsTime(long ticks) => (ulong)ticks <= MaxTicks;

    [MethodImpl(Portable.Inline)]
    public static long Ticks(ReadOnlySpan<byte> bytes) => bytes.Int64At(0) & TicksMask;

    /// <summary>The number by which an integer, bool, date or time span is ordered.</summary>
    [MethodImpl(Portable.Inline)]
    public static long ReadOrdinal(DataType kind, ReadOnlySpan<byte> bytes) =>
        kind switch
        {
            DataType.Int => bytes.Int32At(0),
            DataType.Bool => bytes[0],
            DataType.DateTime => Ticks(bytes),
            _ => bytes.Int64At(0),
        };

    [MethodImpl(Portable.Inline)]
    public static double ReadAsDouble(DataType kind, ReadOnlySpan<byte> bytes) =>
        kind switch
        {
            DataType.Double => ReadDouble(bytes),
            DataType.Float => ReadFloat(bytes),
            DataType.Decimal => (double)ReadDecimal(bytes),
            _ => ReadOrdinal(kind, bytes),
        };

    [MethodImpl(Portable.Inline)]
    public static decimal ReadDecimal(ReadOnlySpan<byte> bytes) =>
        (bytes[12] & 0x7F) <= 28
            ? new(bytes.Int32At(0), bytes.Int32At(4), bytes.Int32At(8), bytes[12] >= 0x80, (byte)(bytes[12] & 0x7F))
            : throw OutOfRange();

    [MethodImpl(Portable.Inline)]
    public static void WriteDecimal(ulong low, int high, int scale, bool negative, ByteBuffer target)
    {
        Span<byte> bytes = target.Extend(13);
        bytes.PutInt64(0, (long)low);
        bytes.PutInt32(8, high);

        // A server has no negative zero, and a record must come back as it was stored.
        bytes[12] = (byte)(scale | (negative && (low != 0 || high != 0) ? 0x80 : 0));
    }

    [MethodImpl(Portable.Inline)]
    public static void WriteDateTime(long ticks, DateTimeKind kind, ByteBuffer target) => target.AddInt64(ticks | ((long)kind << 62));

    public static void WriteOffset(long utcTicks, int minutes, ByteBuffer target)
    {
        target.AddInt64(utcTicks);
        target.Extend(2).PutUInt16(0, minutes);
    }

    private static void WriteDecimal(decimal number, ByteBuffer target)
    {
        int[] bits = decimal.GetBits(number);
        WriteDecimal((uint)bits[0] | ((ulong)(uint)bits[1] << 32), bits[2], (bits[3] >> 16) & 0xFF, bits[3] < 0, target);
    }

    [MethodImpl(Portable.Inline)]
    private static float ReadFloat(ReadOnlySpan<byte> bytes)
    {
        int bits = bytes.Int32At(0);
        return Unsafe.As<int, float>(ref bits);
    }

    [MethodImpl(Portable.Inline)]
    private static double ReadDouble(ReadOnlySpan<byte> bytes) => BitConverter.Int64BitsToDouble(bytes.Int64At(0));

    private static long OffsetTicks(ReadOnlySpan<byte> bytes) => (short)bytes.UInt16At(8) * TimeSpan.TicksPerMinute;

    [MethodImpl(Portable.Inline)]
    public static bool IsInRange(DataType kind, ReadOnlySpan<byte> bytes) =>
        kind switch
        {
            DataType.Bool => bytes[0] <= 1,
            DataType.Decimal => (bytes[12] & 0x7F) <= 28,
            DataType.DateTime => IsTime(Ticks(bytes)) && bytes[7] < 0xC0,
            DataType.DateTimeOffset => IsTime(bytes.Int64At(0))
                && Math.Abs(OffsetTicks(bytes)) <= 14 * TimeSpan.TicksPerHour
                && IsTime(bytes.Int64At(0) + OffsetTicks(bytes)),
            _ => true,
        };

    public static EngineException OutOfRange() => EngineException.BadBytes("a value is outside the range of its type");
}
