using System.Globalization;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

/// <summary>Reads the types whose text is the same in every culture.</summary>
internal static class PlainText
{
    public static bool TryParseHex(ReadOnlySpan<byte> text, ByteBuffer target)
    {
        if (!CaseFold.StartsWith(text, "0x"u8) || text.Length % 2 != 0)
            return false;
        for (int i = 2; i < text.Length; i += 2)
        {
            int high = HexDigit(text[i]);
            int low = HexDigit(text[i + 1]);
            if ((high | low) < 0)
                return false;
            target.Add((byte)((high << 4) | low));
        }

        return true;
    }

    [System.Runtime.CompilerServices.MethodImpl(Portable.Hot)]
    public static bool? ParseTrueOrFalse(ReadOnlySpan<byte> text)
    {
        if (text.Length == 4 && (text.Int32At(0) | 0x20202020) == "true"u8.Int32At(0))
            return true;
        return text.Length == 5 && (text.Int32At(0) | 0x20202020) == "fals"u8.Int32At(0) && (text[4] | 0x20) == 'e' ? false : null;
    }

    public static bool? ParseBool(ReadOnlySpan<byte> text) =>
        ParseTrueOrFalse(text)
        ?? (
            text.Length > 9
                ? null
                : StoredText.Read(text).ToLowerInvariant() switch
                {
                    "1" or "yes" or "y" or "t" or "on" or "$true" or "wahr" or "vrai" or "waar" or "vero" or "verdadero" => true,
                    "0" or "no" or "n" or "f" or "off" or "$false" or "falsch" or "faux" or "onwaar" or "falso" => false,
                    _ => null,
                }
        );

    // The colon is required: .NET would read a bare 5 as five days.
    public static TimeSpan? ParseTimeSpan(ReadOnlySpan<byte> text) =>
        text.IndexOf((byte)':') > 0 && TimeSpan.TryParseExact(StoredText.Read(text), "c", CultureInfo.InvariantCulture, out TimeSpan span)
            ? span
            : null;

    public static Guid? ParseGuid(ReadOnlySpan<byte> text) =>
        text.Length is >= 32 and <= 38 && Guid.TryParse(StoredText.Read(text), out Guid guid) ? guid : null;

    private static int HexDigit(byte b) => ValueText.HexDigits.IndexOf(char.ToUpperInvariant((char)b));
}
