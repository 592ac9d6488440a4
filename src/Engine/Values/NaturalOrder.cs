using System.Globalization;
using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Values;

/// <summary>
/// The order in which each run of digits in a text counts as a whole number. Each run is given its length in front, in digits, so
/// that the culture's own order does the rest: web2 becomes web112, and web10 becomes web1210.
/// </summary>
internal static class NaturalOrder
{
    [MethodImpl(Portable.Hot)]
    public static void WriteKey(ReadOnlySpan<byte> text, CompareInfo collation, ByteBuffer key)
    {
        if (!TryWriteNegative(text, key))
        {
            int start = key.Length;
            WriteWithLengths(text, key);
            byte[] counted = key.Span[start..].ToArray();
            key.Length = start;
            KeyCodec.WriteCollated(counted, collation, key);
        }

        WriteTieBreak(text, key);
    }

    /// <summary>For text that <see cref="LooksNumeric"/>, and so needs no culture. It does not compare with the other keys.</summary>
    [MethodImpl(Portable.Hot)]
    public static void WriteQuickKey(ReadOnlySpan<byte> text, ByteBuffer key)
    {
        if (!TryWriteNegative(text, key))
        {
            key.Add(KeyCodec.Null + 1);
            int start = key.Length;
            WriteWithLengths(text, key);
            foreach (ref byte character in key.Span[start..])
                character = CaseFold.FoldAscii(character);
            key.Add(0);
        }

        WriteTieBreak(text, key);
    }

    /// <summary>Whether a text is empty, or like -5, 9.20, v1.2, 5.15.0-91-generic or 10.0.0.0/24. A name such as web2 is not.</summary>
    [MethodImpl(Portable.Hot)]
    public static bool LooksNumeric(ReadOnlySpan<byte> text)
    {
        if (text.IsEmpty)
            return true;
        bool isNegative = text[0] == '-';
        bool isMarkedVersion = text[0] is (byte)'v' or (byte)'V';
        int parts = 0;
        for (int at = isNegative || isMarkedVersion ? 1 : 0; CountDigits(text[at..]) is > 0 and var count; at++)
        {
            parts++;
            at += count;
            if (at == text.Length)
                return isNegative ? parts <= 2 : parts >= 2 || !isMarkedVersion;
            if (text[at] != '.')
                return parts >= 3 && !isNegative && IsSuffix(text[at..]);
        }

        return false;
    }

    /// <summary>True only for texts whose digits stand in the same places, which the order of text already gets right.</summary>
    [MethodImpl(Portable.Hot)]
    public static bool AreAligned(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b)
    {
        if (a.Length != b.Length || a is [(byte)'-', ..])
            return false;
        for (int i = 0; i < a.Length; i++)
        {
            if (a[i] != b[i] && !(IsDigit(a[i]) && IsDigit(b[i])))
                return false;
        }

        return true;
    }

    private static bool IsSuffix(ReadOnlySpan<byte> text)
    {
        foreach (byte character in text)
        {
            if ((char)character is not ((>= '0' and <= '9') or (>= 'a' and <= 'z') or (>= 'A' and <= 'Z') or '-' or '.' or '/' or ':'))
                return false;
        }

        return (char)text[0] is '-' or '/' or ':';
    }

    private static bool IsDigit(byte character) => (uint)(character - '0') <= 9;

    [MethodImpl(Portable.Inline)]
    private static int CountDigits(ReadOnlySpan<byte> text)
    {
        int count = 0;
        while (count < text.Length && IsDigit(text[count]))
            count++;
        return count;
    }

    /// <summary>No version or address starts with a minus, so a text such as -1.5 goes by its value.</summary>
    private static bool TryWriteNegative(ReadOnlySpan<byte> text, ByteBuffer key)
    {
        if (text is not [(byte)'-', .. var number])
            return false;
        int whole = CountDigits(number);
        ReadOnlySpan<byte> fraction = number[whole..] is [(byte)'.', .. var rest] ? rest : number[whole..];
        if (whole == 0 || CountDigits(fraction) < fraction.Length)
            return false;

        ReadOnlySpan<byte> digits = (byte[])[.. number[..whole], .. fraction];
        while (digits is [(byte)'0', ..])
            digits = digits[1..];
        int point = digits.Length - fraction.Length;
        if (digits.IsEmpty || Math.Abs(point) >= short.MaxValue)
            return false;
        TermKeys.WriteDigits(isNegative: true, digits, point, key);
        return true;
    }

    [MethodImpl(Portable.Hot)]
    private static void WriteWithLengths(ReadOnlySpan<byte> text, ByteBuffer target)
    {
        while (!text.IsEmpty)
        {
            int count = CountDigits(text);
            if (count == 0)
            {
                target.Add(text[0]);
                text = text[1..];
                continue;
            }

            ReadOnlySpan<byte> digits = text[..count];
            while (digits is [(byte)'0', _, ..])
                digits = digits[1..];
            WriteLength(digits.Length, target);
            target.Add(digits);
            text = text[count..];
        }
    }

    /// <summary>With its own count of digits first, so that any length sorts rightly.</summary>
    [MethodImpl(Portable.Inline)]
    private static void WriteLength(int length, ByteBuffer target)
    {
        int places = 1;
        for (int rest = length; rest >= 10; rest /= 10)
            places++;
        Span<byte> room = target.Extend(1 + places);
        room[0] = (byte)('0' + places);
        for (; places > 0; places--, length /= 10)
            room[places] = (byte)('0' + (length % 10));
    }

    /// <summary>Puts 007 before 7, as the order of text does.</summary>
    [MethodImpl(Portable.Hot)]
    private static void WriteTieBreak(ReadOnlySpan<byte> text, ByteBuffer key)
    {
        foreach (byte character in text)
        {
            if (IsDigit(character))
                key.Add(character);
        }

        key.Add(0);
    }
}
