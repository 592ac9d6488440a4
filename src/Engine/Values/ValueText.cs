using System.Globalization;
using System.Text;

namespace PSRecordDb.Engine.Values;

/// <summary>Values as culture-free text that <see cref="CellConverter"/> reads back.</summary>
internal static class ValueText
{
    private const string Clock = "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF";
    private const string HexDigits = "0123456789ABCDEF";

    public static string Format(object? value) =>
        value switch
        {
            null => "",
            string text => text,
            bool truth => truth ? "True" : "False",
            double number => Reals.Format(number),
            float number => Reals.Format(number),
            DateTime { Kind: DateTimeKind.Utc } time => time.ToString(Clock + "'Z'", CultureInfo.InvariantCulture),
            DateTime time => time.ToString(time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : Clock, CultureInfo.InvariantCulture),
            DateTimeOffset time => time.ToString(Clock + "zzz", CultureInfo.InvariantCulture),
            byte[] bytes => Hex(bytes),
            IFormattable other => other.ToString(null, CultureInfo.InvariantCulture),
            _ => ObjectJson.FormatPlain(value),
        };

    public static bool TryParseHex(ReadOnlySpan<byte> text, ByteBuffer target)
    {
        if (!CaseFold.StartsWith(text, "0x"u8) || text.Length % 2 != 0)
            return false;
        for (int i = 2; i < text.Length; i += 2)
        {
            int high = HexDigit(text[i]),
                low = HexDigit(text[i + 1]);
            if ((high | low) < 0)
                return false;
            target.Add((byte)((high << 4) | low));
        }

        return true;
    }

    [System.Runtime.CompilerServices.MethodImpl(Portable.Hot)]
    public static bool? ParseTrueOrFalse(ReadOnlySpan<byte> text) =>
        text.Length == 4 && (text.Int32At(0) | 0x20202020) == "true"u8.Int32At(0) ? true
        : text.Length == 5 && (text.Int32At(0) | 0x20202020) == "fals"u8.Int32At(0) && (text[4] | 0x20) == 'e' ? false
        : null;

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

    private static int HexDigit(byte b) => HexDigits.IndexOf(char.ToUpperInvariant((char)b));

    private static string Hex(byte[] bytes)
    {
        var text = new StringBuilder("0x", 2 + (bytes.Length * 2));
        foreach (byte b in bytes)
            text.Append(HexDigits[b >> 4]).Append(HexDigits[b & 15]);
        return text.ToString();
    }
}
