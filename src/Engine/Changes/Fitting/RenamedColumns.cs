using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Changes;

/// <summary>Notices that a column of the input is one of the table's under a new name, which leaves the old column to go stale.</summary>
internal static class RenamedColumns
{
    private const int ShortestToContain = 3;
    private const int ShortestToMisspell = 5;

    /// <summary>Pairs names that are new to the table with columns that the input lacks. No name is in two pairs.</summary>
    public static List<(string Old, string New)> Find(FittedTable table, RowSource source)
    {
        if (table.Before is not { } before)
            return [];
        List<string> unknown = [.. source.Columns.Where((name, i) => before.Find(name) < 0 && source.Details(i).Role == ColumnRole.Data)];
        if (unknown.Count == 0)
            return [];

        // Of columns that have replaced one another, the last is the one that was filled most recently.
        List<Column> lacking =
        [
            .. before.Columns.Where(old => !old.Identity && source.Find(old.Name) < 0 && source.FindGiven(old.Name) < 0),
        ];
        lacking.Reverse();
        List<(string, string)> pairs = [];
        Pair((old, name) => Plain(name) is { Length: > 0 } plain && plain == Plain(old.Name));

        // Weaker signs count only on the one night that adds the column, when a wrong warning costs little.
        unknown.RemoveAll(name => table.Schema.Find(name) < 0);
        Pair((old, name) => AreAlike(Plain(name), Plain(old.Name)));
        if (source.IsAllText && source.Columns.Count == before.Columns.Length)
            Pair((old, name) => old.Memory.Origin != TypeOrigin.Chosen && source.Find(name) == before.Find(old.Name));
        return pairs;

        void Pair(Func<Column, string, bool> isRenamed)
        {
            foreach (string name in unknown.ToArray())
            {
                if (lacking.Find(column => isRenamed(column, name)) is not { } old)
                    continue;
                pairs.Add((old.Name, name));
                lacking.Remove(old);
                unknown.Remove(name);
            }
        }
    }

    public static void Warn(FittedTable table, RowSource source, Warnings warnings)
    {
        if (Find(table, source) is not { Count: > 0 } pairs)
            return;
        IEnumerable<string> map = pairs.Select(pair =>
            $"{Wording.Literal(source.GivenNames[source.Find(pair.New)])} = {Wording.Literal(pair.Old)}"
        );
        warnings.Say(
            $"Table '{table.Schema.Name}': the input lacks the {Wording.Columns(pairs.ConvertAll(pair => pair.Old))}, "
                + $"and has the new {Wording.Columns(pairs.ConvertAll(pair => pair.New))}. If a column was only renamed, the old one "
                + $"now goes stale. To keep filling it, give -ColumnMap @{{ {string.Join("; ", map)} }}."
        );
    }

    /// <summary>Disk1 and Disk2 are two columns, however near their names are.</summary>
    private static bool AreAlike(string a, string b)
    {
        int shorter = Math.Min(a.Length, b.Length);
        return a.Where(char.IsDigit).SequenceEqual(b.Where(char.IsDigit))
            && (
                (shorter >= ShortestToContain && (a.Contains(b) || b.Contains(a)))
                || (shorter >= ShortestToMisspell && Wording.EditDistance(a, b) == 1)
            );
    }

    private static string Plain(string name) => string.Concat(name.Where(char.IsLetterOrDigit).Select(char.ToUpperInvariant));
}
