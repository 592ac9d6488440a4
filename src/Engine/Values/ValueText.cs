using System.Globalization;
using System.Text;

namespace PSRecordDb.Engine.Values;

/// <summary>Values as culture-free text that an import reads back.</summary>
internal static class ValueText
{
    private const string Clock = "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF";
    public const string HexDigits = "0123456789ABCDEF";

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

    /// <summary>For a message: as it would be typed in a script.</summary>
    public static string Show(object? value) =>
        value switch
        {
            null => "$null",
            int or long or float or double or decimal => Format(value),
            bool truth => truth ? "$true" : "$false",
            _ => Wording.Quote(Format(value)),
        };

    private static string Hex(byte[] bytes)
    {
        var text = new StringBuilder("0x", 2 + (bytes.Length * 2));
        foreach (byte b in bytes)
            text.Append(HexDigits[b >> 4]).Append(HexDigits[b & 15]);
        return text.ToString();
    }
}
