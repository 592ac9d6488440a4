using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Expressions;

internal enum ValueKind : byte
{
    NoAnswer,
    Null,
    Bool,
    Int,
    Long,
    Double,
    DateTime,
    Boxed,
}

internal delegate Value Evaluator(ReadOnlySpan<byte> record);

/// <summary>What an expression comes to. The commonest types need no allocation.</summary>
internal readonly struct Value
{
    private readonly object? _boxed;

    [MethodImpl(Portable.Inline)]
    private Value(ValueKind kind, long bits, object? boxed = null)
    {
        Kind = kind;
        Bits = bits;
        _boxed = boxed;
    }

    /// <summary>Among boxed values, stands for one that only the host can tell.</summary>
    public static object NoAnswer { get; } = new();

    /// <summary>Stands for an object of the host's, of which it is known only that it is true.</summary>
    public static object Opaque { get; } = new();

    public ValueKind Kind { get; }

    /// <summary>The number, for a bool or an integer.</summary>
    public long Bits { get; }

    public bool IsInteger => Kind is ValueKind.Int or ValueKind.Long;

    public bool IsNumber => Kind is ValueKind.Int or ValueKind.Long or ValueKind.Double;

    public double Real => Kind == ValueKind.Double ? BitConverter.Int64BitsToDouble(Bits) : Bits;

    public DateTime Time
    {
        [MethodImpl(Portable.Inline)]
        get
        {
            long bits = Bits;
            return Unsafe.As<long, DateTime>(ref bits);
        }
    }

    public bool? Truth
    {
        [MethodImpl(Portable.Inline)]
        get => Kind == ValueKind.Bool ? Bits != 0 : TruthOf(Box());
    }

    [MethodImpl(Portable.Inline)]
    public static Value Of(bool truth) => new(ValueKind.Bool, truth ? 1 : 0);

    [MethodImpl(Portable.Inline)]
    public static Value Of(int number) => new(ValueKind.Int, number);

    [MethodImpl(Portable.Inline)]
    public static Value Of(long number) => new(ValueKind.Long, number);

    [MethodImpl(Portable.Inline)]
    public static Value Of(double number) => new(ValueKind.Double, BitConverter.DoubleToInt64Bits(number));

    // All its bits, since a local time has one that says which pass of a repeated hour it is in.
    [MethodImpl(Portable.Inline)]
    public static Value Of(DateTime time) => new(ValueKind.DateTime, Unsafe.As<DateTime, long>(ref time));

    [MethodImpl(Portable.Inline)]
    public static Value Of(string text) => new(ValueKind.Boxed, 0, text);

    [MethodImpl(Portable.Inline)]
    public static Value OfNull() => new(ValueKind.Null, 0);

    [MethodImpl(Portable.Hot)]
    public static Value Unbox(object? value) =>
        value switch
        {
            null => OfNull(),
            bool truth => Of(truth),
            int number => Of(number),
            long number => Of(number),
            double number => Of(number),
            DateTime time => Of(time),
            _ => value == NoAnswer ? default : new(ValueKind.Boxed, 0, value),
        };

    /// <summary>Null where only the host can tell.</summary>
    public static bool? TruthOf(object? value) =>
        value switch
        {
            null => false,
            bool truth => truth,
            string text => text.Length > 0,
            int or long or float or double or decimal => ValueOrder.ToDouble(value) != 0,
            DateTime or DateTimeOffset or TimeSpan or Guid or Version or ObjectMap => true,
            object?[] and [object?[] inner] => inner.Length > 0,
            object?[] and [byte[]] => null,
            object?[] and [var only] => TruthOf(only),
            object?[] items => items.Length > 0,
            _ => value == Opaque ? true : null,
        };

    /// <summary>Whether it is one plain value, and neither a list nor an object with parts.</summary>
    public static bool IsSingle(object? value) => value is null or string or ValueType or Version;

    [MethodImpl(Portable.Hot)]
    public object? Box() =>
        Kind switch
        {
            ValueKind.Null => null,
            ValueKind.Bool => ValueCodec.Box(Bits != 0),
            ValueKind.Int => (int)Bits,
            ValueKind.Long => Bits,
            ValueKind.Double => Real,
            ValueKind.DateTime => Time,

            ValueKind.Boxed => _boxed,
            _ => NoAnswer,
        };
}
