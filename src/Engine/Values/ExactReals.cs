using System.Globalization;
using System.Numerics;

namespace PSRecordDb.Engine.Values;

/// <summary>Between decimal digits and binary reals, correctly rounded. .NET Framework's own parser and "R" format are not.</summary>
internal sealed class ExactReals(int bits, int leastExponent, int safeDigits, int plainDigits, double largest)
{
    public static ExactReals ForDouble { get; } = new(53, -1074, 15, 17, double.MaxValue);

    public static ExactReals ForFloat { get; } = new(24, -149, 6, 9, float.MaxValue);

    /// <summary>The real that is nearest to the digits times a power of ten. Infinity if there is none.</summary>
    public double Parse(string digits, int exponent)
    {
        BigInteger top = BigInteger.Parse(digits, CultureInfo.InvariantCulture) * PowerOfTen(exponent);
        if (top.IsZero)
            return 0;
        BigInteger bottom = PowerOfTen(-exponent);
        int shift = BitLength(top) - BitLength(bottom) - bits;
        if (top << Math.Max(0, -shift) >= bottom << (Math.Max(0, shift) + bits))
            shift++;
        shift = Math.Max(shift, leastExponent);
        double mantissa = (double)(long)Divide(top << Math.Max(0, -shift), bottom << Math.Max(0, shift));
        if (shift > 1023)
            return double.PositiveInfinity;
        double value = mantissa * PowerOfTwo(shift / 2) * PowerOfTwo(shift - (shift / 2));
        return value > largest ? double.PositiveInfinity : value;
    }

    /// <summary>The fewest digits that read back as the value, laid out as .NET does.</summary>
    public string Format(double value)
    {
        if (double.IsNaN(value) || double.IsInfinity(value))
            return value.ToString(CultureInfo.InvariantCulture);
        string sign = BitConverter.DoubleToInt64Bits(value) < 0 ? "-" : "";
        double size = Math.Abs(value);
        if (size == 0)
            return sign + "0";
        bool hasFewerBits = size < PowerOfTwo(leastExponent + bits);
        for (int count = hasFewerBits ? 1 : safeDigits; ; count++)
        {
            (string digits, int exponent) = Round(size, count);
            if (Parse(digits, exponent) == size)
                return sign + LayOut(digits.TrimEnd('0'), digits.Length + exponent);
        }
    }

    /// <summary>A positive value as so many digits times a power of ten.</summary>
    public static (string Digits, int Exponent) Round(double value, int count)
    {
        long raw = BitConverter.DoubleToInt64Bits(value);
        int biased = (int)(raw >> 52);
        int shift = Math.Max(biased, 1) - 1075;
        BigInteger mantissa = (raw & ((1L << 52) - 1)) | (biased > 0 ? 1L << 52 : 0);

        // The logarithm may be one too large just below a power of ten.
        for (int exponent = (int)Math.Floor(Math.Log10(value)) - count; ; exponent++)
        {
            BigInteger top = (mantissa << Math.Max(0, shift)) * PowerOfTen(-exponent);
            string digits = Divide(top, PowerOfTen(exponent) << Math.Max(0, -shift)).ToString(CultureInfo.InvariantCulture);
            if (digits.Length <= count)
                return (digits, exponent);
        }
    }

    private static BigInteger PowerOfTen(int exponent) => BigInteger.Pow(10, Math.Max(0, exponent));

    private static double PowerOfTwo(int exponent) => BitConverter.Int64BitsToDouble((long)(exponent + 1023) << 52);

    private static int BitLength(BigInteger number)
    {
        byte[] bytes = number.ToByteArray();
        return (8 * (bytes.Length - 1)) + 64 - Portable.LeadingZeros(bytes[^1]);
    }

    /// <summary>A half goes to the even neighbour.</summary>
    private static BigInteger Divide(BigInteger top, BigInteger bottom)
    {
        BigInteger whole = BigInteger.DivRem(top, bottom, out BigInteger rest);
        int side = (rest * 2).CompareTo(bottom);
        return side > 0 || (side == 0 && !whole.IsEven) ? whole + 1 : whole;
    }

    /// <param name="point">How many digits stand before the decimal point.</param>
    private string LayOut(string digits, int point)
    {
        if (point > plainDigits || point < -3)
            return $"{digits.Insert(1, ".").TrimEnd('.')}E{(point - 1).ToString("+00;-00", CultureInfo.InvariantCulture)}";
        return point <= 0 ? $"0.{new string('0', -point)}{digits}" : digits.PadRight(point, '0').Insert(point, ".").TrimEnd('.');
    }
}
