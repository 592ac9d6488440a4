using System.Globalization;
using System.Text;

namespace PSRecordDb.Engine.Values;

/// <summary>
/// An object column's value as JSON, for CSV files. Text, bool, int, arrays and custom objects are plain JSON. Every
/// other type is an object with one property that names it, such as {"$long":"5"}, so that it comes back as itself.
/// </summary>
internal static class ObjectJson
{
    public static string Format(object? value) => Write(value, new StringBuilder()).ToString();

    /// <summary>For people: without the names of types, so it does not read back as the same value.</summary>
    public static string FormatPlain(object? value) => WritePlain(value, new StringBuilder()).ToString();

    private static StringBuilder Write(object? value, StringBuilder json) =>
        value switch
        {
            null => json.Append("null"),
            string text => WriteText(text, json),
            bool truth => json.Append(truth ? "true" : "false"),
            int => json.Append(ValueText.Format(value)),
            object?[] items => WriteAll(items, '[', ']', json, item => Write(item, json)),
            ObjectMap { Kind: MapKind.Custom } map when map.Entries is not [{ Key: string and ['$', ..] }] => WriteAll(
                map.Entries,
                '{',
                '}',
                json,
                entry => Write(entry.Value, Write(entry.Key, json).Append(':'))
            ),
            ObjectMap map => WriteTagged(
                map.Kind.ToString().ToLowerInvariant(),
                map.Entries.SelectMany(entry => new[] { entry.Key, entry.Value }).ToArray(),
                json
            ),
            _ => WriteTagged(ColumnType.Of(ValueCodec.KindOf(value)).Name, ValueText.Format(value), json),
        };

    private static StringBuilder WritePlain(object? value, StringBuilder json) =>
        value switch
        {
            null or bool => Write(value, json),
            object?[] items => WriteAll(items, '[', ']', json, item => WritePlain(item, json)),
            ObjectMap map => WriteAll(
                map.Entries,
                '{',
                '}',
                json,
                entry => WritePlain(entry.Value, WriteText(ValueText.Format(entry.Key), json).Append(':'))
            ),
            _ when ColumnType.IsNumeric(ValueCodec.KindOf(value)) && ValueText.Format(value) is [.., <= '9'] number => json.Append(number),
            _ => WriteText(ValueText.Format(value), json),
        };

    private static StringBuilder WriteTagged(string tag, object value, StringBuilder json) =>
        Write(value, json.Append("{\"$").Append(tag).Append("\":")).Append('}');

    private static StringBuilder WriteAll<T>(IReadOnlyList<T> items, char open, char close, StringBuilder json, Action<T> write)
    {
        json.Append(open);
        for (int i = 0; i < items.Count; i++)
        {
            if (i > 0)
                json.Append(',');
            write(items[i]);
        }

        return json.Append(close);
    }

    private static StringBuilder WriteText(string text, StringBuilder json)
    {
        json.Append('"');
        foreach (char c in text)
        {
            if (c is '"' or '\\')
                json.Append('\\').Append(c);
            else if (c < ' ' || char.IsSurrogate(c))
                json.Append("\\u").Append(((int)c).ToString("X4", CultureInfo.InvariantCulture));
            else
                json.Append(c);
        }

        return json.Append('"');
    }
}
