using System.Globalization;
using System.Management.Automation;
using System.Text;
using PSRecordDb.Engine;

namespace PSRecordDb.Hosting;

internal static class Encodings
{
    public static string[] Suggestions { get; } =
    ["utf8", "utf8BOM", "unicode", "bigendianunicode", "utf32", "ascii", "ansi", "oem", "windows-1252", "latin1", "shift_jis"];

    public static Encoding Ansi =>
        Encoding.Default is UTF8Encoding ? CodePageOf(CultureInfo.CurrentCulture) ?? Portable.CodePage(1252) : Encoding.Default;

    /// <summary>Windows PowerShell means ANSI by it, and PowerShell 7 UTF-8. A file that is read may be either.</summary>
    public static bool IsDefault(object? argument) => "default".Equals(argument?.ToString(), StringComparison.OrdinalIgnoreCase);

    /// <summary>Null if the culture has none.</summary>
    public static Encoding? CodePageOf(CultureInfo? culture) =>
        culture is { Name.Length: > 0, TextInfo.ANSICodePage: > 0 and int page } ? Portable.CodePage(page) : null;

    /// <summary>Takes an Encoding, a code page's number or name, or one of PowerShell's own names.</summary>
    public static Encoding? Resolve(object? argument)
    {
        object? value = argument is PSObject wrapper ? wrapper.BaseObject : argument;
        if (value is null or Encoding)
            return (Encoding?)value;
        string name = LanguagePrimitives.ConvertTo<string>(value).ToLowerInvariant();
        try
        {
            return name switch
            {
                "utf8" or "utf-8" or "utf8nobom" or "65001" => new UTF8Encoding(false),
                "utf8bom" => new UTF8Encoding(true),
                "default" => Encoding.Default,
                "unicode" or "utf16" or "string" or "unknown" => Encoding.Unicode,
                "bigendianunicode" => Encoding.BigEndianUnicode,
                "utf32" => Encoding.UTF32,
                "bigendianutf32" => new UTF32Encoding(true, true),
                "ansi" => Ansi,
                "oem" => Encoding.GetEncoding(CultureInfo.CurrentCulture.TextInfo.OEMCodePage),
                _ => int.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out int page)
                    ? Encoding.GetEncoding(page)
                    : Encoding.GetEncoding(name),
            };
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new EngineException(ErrorKind.InvalidValue, $"-Encoding '{name}' is not known.", error)
            {
                Remedy = $"Use a code page such as 1252, or one of {string.Join(", ", Suggestions)}.",
            };
        }
    }
}
