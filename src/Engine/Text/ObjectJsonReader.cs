using System.Globalization;
using System.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

/// <summary>Reads what <see cref="ObjectJson"/> writes.</summary>
internal sealed class ObjectJsonReader
{
    private readonly string _text;
    private int _at;

    private ObjectJsonReader(string text) => _text = text;

    public static bool TryParse(string text, out object? value)
    {
        try
        {
            var parser = new ObjectJsonReader(text);
            value = parser.ReadValue(0);
            return parser.Peek() == '\0' && parser._at == text.Length;
        }
        catch (Exception error) when (error is FormatException or OverflowException or EngineException)
        {
            value = null;
            return false;
        }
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
