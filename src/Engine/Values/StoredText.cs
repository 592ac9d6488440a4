using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace PSRecordDb.Engine.Values;

/// <summary>Text as UTF-8. A surrogate without its partner takes three bytes (WTF-8), so every string comes back whole.</summary>
internal static class StoredText
{
    [MethodImpl(Portable.Hot)]
    public static void Write(string text, ByteBuffer target)
    {
        int i = Portable.NarrowAscii(text, target.Reserve(text.Length));
        target.Length += i;
        for (; i < text.Length; i++)
            WriteCodePoint(char.IsSurrogatePair(text, i) ? char.ConvertToUtf32(text, i++) : text[i], target);
    }

    public static byte[] ToBytes(string text)
    {
        var buffer = new ByteBuffer(text.Length);
        Write(text, buffer);
        return buffer.ToArray();
    }

    public static string Read(ReadOnlySpan<byte> bytes)
    {
        if (Portable.IsUtf8(bytes))
            return Portable.DecodeUtf8(bytes);
        var text = new StringBuilder(bytes.Length);
        int at = 0;
        while (at < bytes.Length)
        {
            int point = ReadCodePoint(bytes, ref at);
            if (point < 0x10000)
                text.Append((char)point);
            else
                text.Append(char.ConvertFromUtf32(point));
        }

        return text.ToString();
    }

    [MethodImpl(Portable.Inline)]
    public static void Validate(ReadOnlySpan<byte> bytes)
    {
        if (!Portable.IsUtf8(bytes))
            Read(bytes);
    }

    /// <summary>In a culture's order.</summary>
    [MethodImpl(Portable.Hot)]
    public static int CompareIgnoringCase(ReadOnlySpan<byte> text, string other, CompareInfo collation)
    {
#if NET
        Span<char> letters = stackalloc char[128];
        if (Ascii.ToUtf16(text, letters, out int length) == System.Buffers.OperationStatus.Done)
            return collation.Compare(letters[..length], other, CompareOptions.IgnoreCase);
#endif
        return collation.Compare(Read(text), other, CompareOptions.IgnoreCase);
    }

    /// <summary>A character is a code point: an emoji counts once.</summary>
    public static int CountCharacters(ReadOnlySpan<byte> bytes)
    {
        int count = 0;
        foreach (byte b in bytes)
        {
            if ((b & 0xC0) != 0x80)
                count++;
        }

        return count;
    }

    [MethodImpl(Portable.Inline)]
    public static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> text)
    {
        while (!text.IsEmpty && text[0] is (byte)' ' or (byte)'\t')
            text = text[1..];
        while (!text.IsEmpty && text[^1] is (byte)' ' or (byte)'\t')
            text = text[..^1];
        return text;
    }

    public static void WriteCodePoint(int point, ByteBuffer target)
    {
        if (point < 0x80)
        {
            target.Add((byte)point);
            return;
        }

        int following =
            point < 0x800 ? 1
            : point < 0x10000 ? 2
            : 3;
        target.Add((byte)((0xFF80 >> following) | (point >> (6 * following))));
        while (--following >= 0)
            target.Add((byte)(0x80 | ((point >> (6 * following)) & 0x3F)));
    }

    public static int ReadCodePoint(ReadOnlySpan<byte> bytes, ref int at)
    {
        int first = bytes[at++];
        if (first < 0x80)
            return first;
        int following =
            first < 0xE0 ? 1
            : first < 0xF0 ? 2
            : 3;
        if (first is < 0xC2 or > 0xF4 || at + following > bytes.Length)
            throw NotText();
        int point = first & (0x3F >> following);
        for (int i = 0; i < following; i++)
        {
            if ((bytes[at] & 0xC0) != 0x80)
                throw NotText();
            point = (point << 6) | (bytes[at++] & 0x3F);
        }

        return point <= 0x10FFFF ? point : throw NotText();
    }

    private static EngineException NotText() => EngineException.BadBytes("a text is not UTF-8");
}
