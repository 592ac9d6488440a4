using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

/// <summary>Steps through the parts of a date or time.</summary>
internal ref struct TextScanner(ReadOnlySpan<byte> text)
{
    public ReadOnlySpan<byte> Rest { get; private set; } = text;

    public readonly bool AtEnd => Rest.IsEmpty;

    [MethodImpl(Portable.Inline)]
    public bool Accept(char expected) => !AtEnd && Rest[0] == expected && Skip(1);

    public bool Accept(ReadOnlySpan<byte> word) =>
        Rest.Length >= word.Length && Portable.IsAscii(Rest[..word.Length]) && CaseFold.StartsWith(Rest, word) && Skip(word.Length);

    public bool SkipAny(ReadOnlySpan<byte> characters)
    {
        int length = 0;
        while (length < Rest.Length && characters.IndexOf(Rest[length]) >= 0)
            length++;
        return length > 0 && Skip(length);
    }

    [MethodImpl(Portable.Inline)]
    public readonly int DigitCount()
    {
        int length = 0;
        while (length < Rest.Length && (uint)(Rest[length] - '0') <= 9)
            length++;
        return length;
    }

    /// <summary>Takes a whole run of digits, if its length is in the range.</summary>
    [MethodImpl(Portable.Inline)]
    public bool Number(int fewest, int most, out int value)
    {
        int length = DigitCount();
        value = 0;
        return length >= fewest && length <= most && TakeDigits(length, out value);
    }

    public bool Digits(int count, out int value)
    {
        value = 0;
        return DigitCount() >= count && TakeDigits(count, out value);
    }

    /// <summary>Fails on digits finer than a tick, unless they are zeros.</summary>
    public bool FractionOfSecond(out long ticks)
    {
        int length = Math.Min(7, DigitCount());
        TakeDigits(length, out int value);
        ticks = value;
        for (int i = length; i < 7; i++)
            ticks *= 10;
        SkipAny("0"u8);
        return length > 0 && DigitCount() == 0;
    }

    public ReadOnlySpan<byte> Word()
    {
        int length = 0;
        while (length < Rest.Length && (Rest[length] >= 0x80 || (uint)((Rest[length] | 0x20) - 'a') < 26))
            length++;
        ReadOnlySpan<byte> word = Rest[..length];
        Skip(length);
        return word;
    }

    [MethodImpl(Portable.Inline)]
    private bool TakeDigits(int count, out int value)
    {
        value = 0;
        foreach (byte digit in Rest[..count])
            value = (value * 10) + digit - '0';
        return Skip(count);
    }

    [MethodImpl(Portable.Inline)]
    private bool Skip(int length)
    {
        Rest = Rest[length..];
        return true;
    }
}
