using System.Globalization;

namespace PSRecordDb.Engine;

/// <summary>Pieces of error messages.</summary>
internal static class Wording
{
    private const int LongestQuote = 80;

    /// <summary>Shortened, and without control characters, which could drive the user's terminal.</summary>
    public static string Quote(string text)
    {
        string shown = Shorten(text);
        return $"'{string.Concat(shown.Select(c => c == '\n' ? "\\n" : char.IsControl(c) ? $"\\u{(int)c:X4}" : c.ToString()))}'";
    }

    public static string Shorten(string text) => text.Length > LongestQuote ? text[..LongestQuote] + "..." : text;

    /// <summary>As it would be typed in a script, where it stays text whatever it holds.</summary>
    public static string Literal(string text) =>
        $"'{string.Concat(text.Select(c => c is '\'' or (>= '\u2018' and <= '\u201B') ? $"{c}{c}" : char.IsControl(c) ? "?" : $"{c}"))}'";

    public static string Count(long count, string noun) =>
        $"{count.ToString("N0", CultureInfo.InvariantCulture)} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>Such as: columns 'Ram', 'Cost'.</summary>
    public static string Columns(IReadOnlyCollection<string> names) =>
        $"column{(names.Count == 1 ? "" : "s")} {string.Join(", ", names.Select(Quote))}";

    /// <summary>The sentence that adds the other columns to a warning about the first. Null if there are none.</summary>
    public static string? SameFor(List<string> columns) =>
        columns.Count == 1 ? null : $"The same goes for the {Columns(columns.GetRange(1, columns.Count - 1))}.";

    /// <summary>Such as: -ColumnType @{ 'Zip' = 'string' }.</summary>
    public static string TypeArgument(IEnumerable<string> columns, Func<string, string> typeOf) =>
        $"-ColumnType @{{ {string.Join("; ", columns.Select(column => $"{Literal(column)} = '{typeOf(column)}'"))} }}";

    /// <summary>Whether a name is what is left of a hashtable or script block that was given where text is expected.</summary>
    public static bool IsMisplacedArgument(string name) =>
        name is "System.Collections.Hashtable" or "System.Collections.Specialized.OrderedDictionary" || name.Contains("$_");

    /// <summary>Names the nearest of the known names, or lists them if none is near.</summary>
    public static string Suggest(string name, IEnumerable<string> known)
    {
        const int MostListed = 12;
        List<string> names = [.. known];
        if (names.Count == 0)
            return "There are none.";
        string sought = name.Length > Limits.NameLength ? name[..Limits.NameLength] : name;
        string nearest = names.OrderBy(candidate => EditDistance(sought, candidate)).First();
        return EditDistance(sought, nearest) <= Math.Max(2, sought.Length / 2)
            ? $"Did you mean {Quote(nearest)}?"
            : $"There {(names.Count == 1 ? "is" : "are")}: "
                + $"{string.Join(", ", names.Take(MostListed).Select(Quote))}{(names.Count > MostListed ? " and more" : "")}.";
    }

    public static int EditDistance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        for (int i = 1; i <= a.Length; i++)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
            {
                int replaced = diagonal + (char.ToUpperInvariant(a[i - 1]) == char.ToUpperInvariant(b[j - 1]) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(replaced, Math.Min(row[j], row[j - 1]) + 1);
            }
        }

        return row[b.Length];
    }
}
