using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
#if NET
using System.Runtime.Intrinsics;
#endif

namespace PSRecordDb.Engine;

/// <summary>What net8.0 has built in and netstandard2.0 does not, apart from files and checksums.</summary>
internal static class Portable
{
    /// <summary>For per-record code: most commands end before tiered compilation would get to it.</summary>
    public const MethodImplOptions Hot = (MethodImplOptions)512;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private static readonly UTF8Encoding StrictUtf8 = new(false, true);

    public static bool IsWindows => Path.DirectorySeparatorChar == '\\';

    public static StringComparer PathComparer => IsWindows ? StringComparer.OrdinalIgnoreCase : StringComparer.Ordinal;

    public static bool IsMac => RuntimeInformation.IsOSPlatform(OSPlatform.OSX);

    public static Encoding CodePage(int page) =>
#if NET
        CodePagesEncodingProvider.Instance.GetEncoding(page) ??
#endif
        Encoding.GetEncoding(page);

    public static ulong RandomNumber()
    {
        byte[] bytes = Guid.NewGuid().ToByteArray();
        return BitConverter.ToUInt64(bytes, 0) ^ BitConverter.ToUInt64(bytes, 8);
    }

#if NET
    [MethodImpl(Inline)]
    public static bool IsAscii(ReadOnlySpan<byte> text) => Ascii.IsValid(text);

    [MethodImpl(Inline)]
    public static bool IsUtf8(ReadOnlySpan<byte> text) => System.Text.Unicode.Utf8.IsValid(text);

    public static string DecodeUtf8(ReadOnlySpan<byte> text) => StrictUtf8.GetString(text);

    /// <summary>Copies the ASCII start of a text, and returns its length.</summary>
    [MethodImpl(Inline)]
    public static int NarrowAscii(string text, Span<byte> target)
    {
        Ascii.FromUtf16(text, target, out int written);
        return written;
    }

    /// <summary>
    /// For a byte that is mostly among the first sixteen, where the library's search takes longer to start than to find it.
    /// </summary>
    [MethodImpl(Inline)]
    public static int IndexOfAnyNearby(ReadOnlySpan<byte> bytes, byte a, byte b, byte c)
    {
        if (Vector128.IsHardwareAccelerated && bytes.Length >= Vector128<byte>.Count)
        {
            Vector128<byte> next = Vector128.Create(bytes);
            uint found = (
                Vector128.Equals(next, Vector128.Create(a))
                | Vector128.Equals(next, Vector128.Create(b))
                | Vector128.Equals(next, Vector128.Create(c))
            ).ExtractMostSignificantBits();
            if (found != 0)
                return System.Numerics.BitOperations.TrailingZeroCount(found);
        }

        return bytes.IndexOfAny(a, b, c);
    }

    [MethodImpl(Inline)]
    public static int CommonPrefixLength(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b) => a.CommonPrefixLength(b);

    [MethodImpl(Inline)]
    public static int LeadingZeros(ulong value) => System.Numerics.BitOperations.LeadingZeroCount(value);
#else
    public static bool IsAscii(ReadOnlySpan<byte> text)
    {
        foreach (byte b in text)
        {
            if (b >= 0x80)
                return false;
        }

        return true;
    }

    public static bool IsUtf8(ReadOnlySpan<byte> text)
    {
        try
        {
            return IsAscii(text) || DecodeUtf8(text).Length > 0;
        }
        catch (DecoderFallbackException)
        {
            return false;
        }
    }

    public static unsafe string DecodeUtf8(ReadOnlySpan<byte> text)
    {
        fixed (byte* start = text)
            return text.IsEmpty ? "" : StrictUtf8.GetString(start, text.Length);
    }

    public static int NarrowAscii(string text, Span<byte> target)
    {
        int i = 0;
        for (; i < text.Length && text[i] < 0x80; i++)
            target[i] = (byte)text[i];
        return i;
    }

    public static int IndexOfAnyNearby(ReadOnlySpan<byte> bytes, byte a, byte b, byte c) => bytes.IndexOfAny(a, b, c);

    public static int CommonPrefixLength(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b)
    {
        int length = 0;
        while (length < a.Length && length < b.Length && a[length] == b[length])
            length++;
        return length;
    }

    public static int LeadingZeros(ulong value)
    {
        int zeros = 64;
        for (; value != 0; value >>= 1)
            zeros--;
        return zeros;
    }
#endif
}
