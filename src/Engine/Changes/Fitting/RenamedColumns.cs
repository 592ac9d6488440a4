using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Changes;

/// <summary>Notices that a column of the input is one of the table's under a new name, which leaves the old column to go stale.</summary>
internal static class RenamedColumns
{
    private const int ShortestToContain = 3;
    private const int ShortestToMisspell = 5;

    /// <summary>The input's name for a column that it seems to lack. Null if no name that is new to the table looks like that.</summary>
    public static string? NewNameOf(FittedTable table, Column column, RowSource source)
    {
        if (table.Before is not { } before || column.Identity || source.Find(column.Name) >= 0 || source.FindGiven(column.Name) >= 0)
            return null;
        List<string> unknown = [.. source.Columns.Where((name, i) => before.Find(name) < 0 && source.Details(i).Role == ColumnRole.Data)];
        if (unknown.Find(name => AreAlike(name, column.Name, mayDifferMore: table.Schema.Find(name) >= 0)) is { } alike)
            return alike;

        // In a file, a new column that stands where an old one stood has most likely replaced it.
        int position = before.Find(column.Name);
        string? inItsPlace =
            source.IsAllText && column.Memory.Origin != TypeOrigin.Chosen ? source.Columns.ElementAtOrDefault(position) : null;
        bool keepsOrder = source.Columns.Count == before.Columns.Length;
        return keepsOrder && inItsPlace is not null && unknown.Contains(inItsPlace) && table.Schema.Find(inItsPlace) >= 0
            ? inItsPlace
            : null;
    }

    public static void Gather(FittedTable table, Column column, RowSource source, Warnings warnings)
    {
        if (NewNameOf(table, column, source) is not null)
            warnings.Gather($"{table.Schema.Name} has renamed columns", column.Name, columns => Describe(table, columns, source));
    }

    private static string Describe(FittedTable table, List<string> columns, RowSource source)
    {
        TableSchema schema = table.Schema;
        List<string> newNames = columns.ConvertAll(name => NewNameOf(table, schema.Columns[schema.Find(name)], source)!);
        IEnumerable<string> pairs = columns.Select(
            (name, i) => $"{Wording.Literal(source.GivenNames[source.Find(newNames[i])])} = {Wording.Literal(name)}"
        );
        return $"Table '{schema.Name}': the input lacks the {Wording.Columns(columns)}, and has the new {Wording.Columns(newNames)}. "
            + "If a column was only renamed, the old one now goes stale. "
            + $"To keep filling it, give -ColumnMap @{{ {string.Join("; ", pairs)} }}.";
    }

    /// <summary>Disk1 and Disk2 are two columns, however near their names are.</summary>
    /// <param name="mayDifferMore">The warning would be given only on the night that adds the column, so a wrong one costs little.</param>
    private static bool AreAlike(string one, string other, bool mayDifferMore)
    {
        string a = Plain(one);
        string b = Plain(other);
        if (a == b || !mayDifferMore || !a.Where(char.IsDigit).SequenceEqual(b.Where(char.IsDigit)))
            return a == b && a.Length > 0;
        int shorter = Math.Min(a.Length, b.Length);
        return (shorter >= ShortestToContain && (a.Contains(b) || b.Contains(a)))
            || (shorter >= ShortestToMisspell && Wording.EditDistance(a, b) == 1);
    }

    private static string Plain(string name) => string.Concat(name.Where(char.IsLetterOrDigit).Select(char.ToUpperInvariant));
}
