using System.Globalization;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

[Flags]
internal enum NumberTraits
{
    None = 0,
    Negative = 1,
    Plus = 2,
    LeadingZero = 4,
    Fraction = 8,
    Exponent = 16,
    SignedExponent = 32,
    Grouped = 64,

    /// <summary>Grouped by points or plain spaces, as addresses and telephone numbers are too.</summary>
    LooselyGrouped = 128,

    /// <summary>Two or more decimals, the last of them zero, as in 1.10.</summary>
    PaddedFraction = 256,
}

/// <summary>A number as written: its digits times a power of ten. It becomes a value only if nothing is lost.</summary>
internal struct NumberText
{
    private const int LongestText = 400;
    private const int DigitsInULong = 19;

    private ulong _digits;
    private string? _manyDigits;
    private int _count;

    public NumberTraits Traits { get; private set; }

    public int Exponent { get; private set; }

    /// <summary>As a spreadsheet shows a whole number of twelve digits or more: 7.02608E+17.</summary>
    public readonly bool LooksRounded => Has(NumberTraits.SignedExponent) && _count is > 1 and <= 6 && _count + Exponent is >= 12 and <= 30;

    public readonly int DigitCount => _count;

    private readonly string Digits => _manyDigits ?? _digits.ToString(CultureInfo.InvariantCulture);

    private readonly int Sign => Has(NumberTraits.Negative) ? -1 : 1;

    private readonly bool IsSafeInDouble => _count <= 15 && Math.Abs(Exponent) < 290;

    public readonly bool Has(NumberTraits any) => (Traits & any) != 0;

    /// <summary>Reads with a decimal point or a decimal comma. The other one, a space or an apostrophe may group thousands.</summary>
    [MethodImpl(Portable.Hot)]
    public static bool TryParse(ReadOnlySpan<byte> text, bool decimalComma, out NumberText number)
    {
        number = default;
        if (text.IsEmpty || text.Length > LongestText)
            return false;
        int at = text[0] > '9' || text[0] < '0' ? number.ReadSign(text) : 0;
        int start = at;
        int whole = number.ReadDigits(text, ref at);
        if (
            at < text.Length
            && whole is > 0 and <= 3
            && text[at] != Mark(decimalComma)
            && text[start] != '0'
            && !number.ReadGroups(text, ref at, decimalComma)
        )
            return false;
        if (whole > 1 && text[start] == '0')
            number.Traits |= NumberTraits.LeadingZero;
        if (at < text.Length && text[at] == Mark(decimalComma))
        {
            at++;
            number.Exponent = -number.ReadDigits(text, ref at);
            number.Traits |= NumberTraits.Fraction;
            if (number.Exponent == 0)
                return false;
            if (number.Exponent < -1 && text[at - 1] == '0')
                number.Traits |= NumberTraits.PaddedFraction;
        }
        else if (whole == 0)
        {
            return false;
        }

        if (number._count > DigitsInULong)
            number._manyDigits = CollectDigits(text[..at]);
        return at == text.Length || number.ReadExponent(text[at..]);
    }

    /// <summary>NaN and the infinities, as .NET writes them.</summary>
    public static double? ParseNonFinite(ReadOnlySpan<byte> text) =>
        text.Length > 9
            ? null
            : StoredText.Read(text) switch
            {
                "NaN" => double.NaN,
                "Infinity" or "\u221E" => double.PositiveInfinity,
                "-Infinity" or "-\u221E" => double.NegativeInfinity,
                _ => null,
            };

    /// <summary>1.234: a fraction in one country and a whole number in the next.</summary>
    public static bool CouldBeGroupedByPoint(ReadOnlySpan<byte> text) =>
        text.Length > 4 && text[^4] == '.' && TryParse(text, decimalComma: true, out _);

    [MethodImpl(Portable.Inline)]
    public readonly bool TryGetLong(out long value)
    {
        if (Exponent != 0 || _count >= DigitsInULong)
            return TryScaleToLong(out value);
        value = Has(NumberTraits.Negative) ? -(long)_digits : (long)_digits;
        return true;
    }

    /// <summary>Keeps the scale as written, and drops zeros at its end only where there is no room for them.</summary>
    [MethodImpl(Portable.Hot)]
    public readonly bool TryWriteDecimal(ByteBuffer target)
    {
        if (_manyDigits is null && Exponent is <= 0 and >= -28)
        {
            ValueCodec.WriteDecimal(_digits, 0, -Exponent, Has(NumberTraits.Negative), target);
            return true;
        }

        if (!TryGetDecimal(out decimal value))
            return false;
        ValueCodec.Write(value, target);
        return true;
    }

    /// <summary>Succeeds if the double, written to as many digits, gives these digits.</summary>
    public readonly bool TryGetDouble(out double value)
    {
        if (_count <= 15 && Math.Abs(Exponent) <= 22)
        {
            // Both are exact as doubles, so the one operation rounds correctly.
            double power = 1;
            for (int i = Math.Abs(Exponent); i > 0; i--)
                power *= 10;
            value = (Exponent < 0 ? _digits / power : _digits * power) * Sign;
            return true;
        }

        value = Reals.ParseDouble(Digits, Exponent) * Sign;
        return !double.IsInfinity(value) && (IsSafeInDouble || IsWrittenAs(Reals.Format(value)) || RoundsToThese(value));
    }

    [MethodImpl(Portable.Inline)]
    public readonly bool FitsDouble() => IsSafeInDouble || TryGetDouble(out _);

    public readonly bool TryGetFloat(out float value)
    {
        value = Reals.ParseFloat(Digits, Exponent) * Sign;
        return !float.IsInfinity(value) && (IsWrittenAs(Reals.Format(value)) || RoundsToThese(value));
    }

    /// <summary>The same text for every spelling of a number.</summary>
    public readonly string Canonical()
    {
        string digits = Digits.TrimEnd('0');
        return digits.Length == 0
            ? "0"
            : FormattableString.Invariant($"{(Has(NumberTraits.Negative) ? "-" : "")}{digits}E{_count + Exponent}");
    }

    private static byte Mark(bool decimalComma) => decimalComma ? (byte)',' : (byte)'.';

    private static string CollectDigits(ReadOnlySpan<byte> text) =>
        new string([.. text.ToArray().Where(b => (uint)(b - '0') <= 9).Select(b => (char)b)]).TrimStart('0');

    private static int SeparatorLength(ReadOnlySpan<byte> text, bool decimalComma)
    {
        if (text[0] == Mark(!decimalComma) || text[0] is (byte)' ' or (byte)'\'')
            return 1;
        if (text.StartsWith("\u00A0"u8))
            return 2;
        return text.StartsWith("\u202F"u8) || text.StartsWith("\u2009"u8) || text.StartsWith("\u2019"u8) ? 3 : 0;
    }

    private readonly string Scientific() =>
        $"{(Has(NumberTraits.Negative) ? "-" : "")}{Digits}E{Exponent.ToString(CultureInfo.InvariantCulture)}";

    private readonly bool RoundsToThese(double value) =>
        IsWrittenAs(Reals.Round(Math.Abs(value), Math.Min(100, Math.Max(1, Digits.TrimEnd('0').Length))));

    private readonly bool TryGetDecimal(out decimal value) =>
        decimal.TryParse(Scientific(), NumberStyles.Float, CultureInfo.InvariantCulture, out value) && IsWrittenAs(ValueText.Format(value));

    private readonly bool TryScaleToLong(out long value)
    {
        bool fits = TryGetDecimal(out decimal exact) && exact == decimal.Truncate(exact) && exact is >= long.MinValue and <= long.MaxValue;
        value = fits ? (long)exact : 0;
        return fits;
    }

    private readonly bool IsWrittenAs(string text) =>
        TryParse(StoredText.ToBytes(text), decimalComma: false, out NumberText other)
        && Digits.TrimEnd('0') == other.Digits.TrimEnd('0')
        && (_count == 0 || _count + Exponent == other._count + other.Exponent);

    private int ReadSign(ReadOnlySpan<byte> text)
    {
        int length =
            text[0] is (byte)'-' or (byte)'+' ? 1
            : text.StartsWith("\u2212"u8) ? 3
            : 0;
        if (length > 0)
            Traits |= text[0] == '+' ? NumberTraits.Plus : NumberTraits.Negative;
        return length;
    }

    [MethodImpl(Portable.Inline)]
    private int ReadDigits(ReadOnlySpan<byte> text, ref int at)
    {
        int start = at;
        int i = at;
        int count = _count;
        ulong digits = _digits;
        for (; (uint)i < (uint)text.Length && (uint)(text[i] - '0') <= 9; i++)
        {
            digits = (digits * 10) + (uint)(text[i] - '0');
            if (count > 0 || digits != 0)
                count++;
        }

        _digits = digits;
        _count = count;
        at = i;
        return i - start;
    }

    /// <summary>Groups of three; before the last one, commas may also set off twos, as in India.</summary>
    private bool ReadGroups(ReadOnlySpan<byte> text, ref int at, bool decimalComma)
    {
        ReadOnlySpan<byte> separator = text.Slice(at, SeparatorLength(text[at..], decimalComma));
        if (separator.IsEmpty)
            return true;
        Traits |= NumberTraits.Grouped | (separator[0] is (byte)'.' or (byte)' ' ? NumberTraits.LooselyGrouped : 0);
        bool twosAllowed = separator[0] == ',' && _count <= 2;
        int size = 0;
        while (text[at..].StartsWith(separator))
        {
            if (size == 3)
                twosAllowed = false;
            at += separator.Length;
            size = ReadDigits(text, ref at);
            if (size != 3 && !(size == 2 && twosAllowed))
                return false;
        }

        return size == 3;
    }

    private bool ReadExponent(ReadOnlySpan<byte> text)
    {
        if (text.Length < 2 || (text[0] | 0x20) != 'e' || Has(NumberTraits.Grouped))
            return false;
        bool signed = text[1] is (byte)'+' or (byte)'-';
        ReadOnlySpan<byte> digits = text[(signed ? 2 : 1)..];
        if (digits.Length is 0 or > 4)
            return false;
        int power = 0;
        foreach (byte digit in digits)
        {
            if ((uint)(digit - '0') > 9)
                return false;
            power = (power * 10) + digit - '0';
        }

        Exponent += text[1] == '-' ? -power : power;
        if (power != 0 || !Has(NumberTraits.Fraction))
            Traits |= NumberTraits.Exponent | (signed ? NumberTraits.SignedExponent : 0);
        return true;
    }
}
