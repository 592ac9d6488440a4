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
