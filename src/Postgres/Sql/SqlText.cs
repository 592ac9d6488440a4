using System.Text;

namespace PSRecordDb.Postgres;

/// <summary>Text as the server can hold it. NUL, a surrogate without its partner, and U+FFFF become U+FFFF and five digits.</summary>
internal static class SqlText
{
    private const char Mark = '\uFFFF';
    private const int Digits = 5;
    private const int LastCased = 0x1E921;

    // For each folded letter, the others that fold to it, but for those of ASCII.
    private static readonly Lazy<ILookup<int, int>> Unfolded = new(() =>
        Enumerable.Range(0x80, LastCased).Where(point => CaseFold.Fold(point) != point).ToLookup(CaseFold.Fold)
    );

    public static string Escape(string text)
    {
        if (!text.Contains('\0', StringComparison.Ordinal) && !text.AsSpan().ContainsAnyInRange('\uD800', Mark))
            return text;
        var escaped = new StringBuilder();
        for (int i = 0; i < text.Length; i++)
        {
            if (char.IsSurrogatePair(text, i))
                escaped.Append(text, i++, 2);
            else if (text[i] is '\0' or Mark || char.IsSurrogate(text[i]))
                escaped.Append(Mark).Append(((int)text[i]).ToString("D5", CultureInfo.InvariantCulture));
            else
                escaped.Append(text[i]);
        }

        return escaped.ToString();
    }

    public static string Unescape(string text)
    {
        if (!text.Contains(Mark, StringComparison.Ordinal))
            return text;
        var plain = new StringBuilder();
        for (int i = 0; i < text.Length; i++)
        {
            int point = 0;
            bool isEscape =
                text[i] == Mark
                && i + Digits < text.Length
                && int.TryParse(text.AsSpan(i + 1, Digits), NumberStyles.None, CultureInfo.InvariantCulture, out point);
            plain.Append(isEscape ? (char)point : text[i]);
            i += isEscape ? Digits : 0;
        }

        return plain.ToString();
    }

    public static string Fold(string text) =>
        string.Concat(Escape(text).EnumerateRunes().Select(letter => char.ConvertFromUtf32(CaseFold.Fold(letter.Value))));

    /// <summary>
    /// A column folded as far as it takes to compare it with some folded texts. No function of the server's folds as keys do, but lower
    /// does for ASCII in the collation C, and only the few other letters that fold to those of the texts need translating.
    /// </summary>
    public static string Folding(string column, IEnumerable<string> folded, Statement statement)
    {
        int[] others =
        [
            .. folded
                .SelectMany(text => text.EnumerateRunes().Select(letter => letter.Value))
                .Distinct()
                .SelectMany(point => Unfolded.Value[point]),
        ];
        if (others.Length == 0)
            return $"lower({column})";
        string from = statement.Add(string.Concat(others.Select(char.ConvertFromUtf32)), NpgsqlDbType.Text);
        string to = statement.Add(string.Concat(others.Select(point => char.ConvertFromUtf32(CaseFold.Fold(point)))), NpgsqlDbType.Text);
        return $"translate(lower({column}), {from}, {to})";
    }
}
