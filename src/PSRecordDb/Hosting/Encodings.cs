using System.Globalization;
using System.Management.Automation;
using System.Text;
using PSRecordDb.Engine;

namespace PSRecordDb.Hosting;

internal static class Encodings
{
    public static string[] Suggestions { get; } =
    ["utf8", "utf8BOM", "unicode", "bigendianunicode", "utf32", "ascii", "ansi", "oem", "windows-1252", "latin1", "shift_jis"];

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
                "unicode" or "utf16" => Encoding.Unicode,
                "bigendianunicode" => Encoding.BigEndianUnicode,
                "utf32" => Encoding.UTF32,
                "bigendianutf32" => new UTF32Encoding(true, true),
                "ansi" => Encoding.GetEncoding(CultureInfo.CurrentCulture.TextInfo.ANSICodePage),
                "oem" => Encoding.GetEncoding(CultureInfo.CurrentCulture.TextInfo.OEMCodePage),
                _ => int.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out int page)
                    ? Encoding.GetEncoding(page)
                    : Encoding.GetEncoding(name),
            };
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new EngineException(
                ErrorKind.InvalidValue,
                $"-Encoding '{name}' is not known. Use a code page such as 1252, or one of {string.Join(", ", Suggestions)}.",
                error
            );
        }
    }
}
