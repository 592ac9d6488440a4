using System.Globalization;
using System.Text;

namespace PSRecordDb.Engine.Values;

/// <summary>
/// An object column's value as JSON, for CSV files. Text, bool, int, arrays and custom objects are plain JSON. Every
/// other type is an object with one property that names it, such as {"$long":"5"}, so that it comes back as itself.
/// </summary>
internal sealed class ObjectJson
{
    private readonly string _text;
    private int _at;

    private ObjectJson(string text) => _text = text;

    public static string Format(object? value) => Write(value, new StringBuilder()).ToString();

    /// <summary>For people: without the names of types, so it does not read back as the same value.</summary>
    public static string FormatPlain(object? value) => WritePlain(value, new StringBuilder()).ToString();

    public static bool TryParse(string text, out object? value)
    {
        try
        {
            var parser = new ObjectJson(text);
            value = parser.ReadValue(0);
            return parser.Peek() == '\0' && parser._at == text.Length;
        }
        catch (Exception error) when (error is FormatException or OverflowException or EngineException)
        {
            value = null;
            return false;
        }
    }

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

    private static object? Untag(string tag, object? value)
    {
        if (value is string text && ColumnType.TryParse(tag) is { } type)
            return CellConverter.ConvertOne(type, text);
        if (value is not object?[] pairs || pairs.Length % 2 != 0 || tag is not ("hashtable" or "ordered" or "custom"))
            throw new FormatException();
        var map = new ObjectMap(
            tag == "hashtable" ? MapKind.Hashtable
                : tag == "ordered" ? MapKind.Ordered
                : MapKind.Custom,
            []
        );
        for (int i = 0; i < pairs.Length; i += 2)
            map.Entries.Add(Entry(map.Kind, pairs[i], pairs[i + 1]));
        return map;
    }

    private static KeyValuePair<object, object?> Entry(MapKind kind, object? key, object? value) =>
        key is null || (kind == MapKind.Custom && key is not string { Length: > 0 }) ? throw new FormatException() : new(key, value);

    private object? ReadValue(int depth)
    {
        // A tagged map takes two levels of JSON for one of its own.
        if (depth > (2 * Limits.ObjectDepth) + 1)
            throw new FormatException();
        if (Peek() == '"')
            return ReadText();
        if (Accept('['))
            return ReadAll(']', () => ReadValue(depth + 1)).ToArray();
        if (Accept('{'))
        {
            List<KeyValuePair<object, object?>> entries = ReadAll(
                '}',
                () => Entry(MapKind.Custom, ReadText(), Accept(':') ? ReadValue(depth + 1) : throw new FormatException())
            );
            if (entries is [{ Key: string key and ['$', ..] }])
                return Untag(key[1..], entries[0].Value);
            return entries.Select(entry => (string)entry.Key).Distinct(CaseFold.Names).Count() == entries.Count
                ? new ObjectMap(MapKind.Custom, entries)
                : throw new FormatException();
        }

        int start = _at;
        while (_at < _text.Length && (char.IsLetterOrDigit(_text[_at]) || _text[_at] is '-' or '.'))
            _at++;
        string word = _text[start.._at];
        if (word is "null" or "true" or "false")
            return word == "null" ? null : word == "true";
        decimal number = decimal.Parse(word, NumberStyles.Float, CultureInfo.InvariantCulture);
        if (ValueText.Format(number) != word)
            throw new FormatException();
        return int.TryParse(word, NumberStyles.Integer, CultureInfo.InvariantCulture, out int small) ? small : (object)number;
    }

    private List<T> ReadAll<T>(char close, Func<T> read)
    {
        List<T> items = [];
        if (Accept(close))
            return items;
        do items.Add(read());
        while (Accept(','));
        return Accept(close) ? items : throw new FormatException();
    }

    private string ReadText()
    {
        if (!Accept('"'))
            throw new FormatException();
        var text = new StringBuilder();
        for (char c = Take(); c != '"'; c = Take())
        {
            text.Append(
                c != '\\'
                    ? c
                    : Take() switch
                    {
                        'u' => (char)
                            int.Parse(
                                new string([Take(), Take(), Take(), Take()]),
                                NumberStyles.AllowHexSpecifier,
                                CultureInfo.InvariantCulture
                            ),
                        'n' => '\n',
                        'r' => '\r',
                        't' => '\t',
                        'b' => '\b',
                        'f' => '\f',
                        char same and ('"' or '\\' or '/') => same,
                        _ => throw new FormatException(),
                    }
            );
        }

        return text.ToString();
    }

    private char Take() => _at < _text.Length ? _text[_at++] : throw new FormatException();

    private char Peek()
    {
        while (_at < _text.Length && char.IsWhiteSpace(_text[_at]))
            _at++;
        return _at < _text.Length ? _text[_at] : '\0';
    }

    private bool Accept(char expected)
    {
        if (Peek() != expected)
            return false;
        _at++;
        return true;
    }
}
