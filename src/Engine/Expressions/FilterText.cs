using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Expressions;

/// <summary>A filter written out for people to read. It is never parsed back.</summary>
internal sealed class FilterText(Func<int, string> nameOf)
{
    private const int MostItems = 20;

    public string Of(Filter filter) =>
        filter switch
        {
            Filter.Constant node => ValueText.Show(node.Value),
            Filter.Not { Part: Filter.IsNull node } => $"$null -ne {Name(node.Column)}",
            Filter.Not { Part: Filter.Comparison { Relation: Relation.Equal } node } =>
                $"{Name(node.Column)} {Operator("ne", node.CaseSensitive)} {ValueText.Show(node.Value)}",
            Filter.Not node => $"-not ({Of(node.Part)})",
            Filter.All node => Join(" -and ", node.Items, "$true"),
            Filter.Any node => Join(" -or ", node.Items, "$false"),
            Filter.Either node => Join(" -xor ", node.Parts, ""),
            Filter.IsNull node => $"$null -eq {Name(node.Column)}",
            Filter.IsTruthy node => Name(node.Column),
            Filter.Comparison node => $"{Name(node.Column)} {Operator(node.Relation, node.CaseSensitive)} {ValueText.Show(node.Value)}",
            Filter.ColumnComparison node => $"{Name(node.Column)} {Operator(node.Relation, node.CaseSensitive)} {Name(node.Other)}",
            Filter.TextMatch node =>
                $"{Name(node.Column)} {Operator(node.Kind == PatternKind.Regex ? "match" : "like", node.CaseSensitive)} "
                    + $"{Wording.Quote(node.Pattern + (node.Kind == PatternKind.Prefix ? "*" : ""))}",
            Filter.Computed node => node.Formula.Text,
            _ => ((Filter.External)filter).Text,
        };

    private static string Operator(string word, bool caseSensitive) => (caseSensitive ? "-c" : "-") + word;

    private static string Operator(Relation relation, bool caseSensitive) =>
        Operator(
            relation switch
            {
                Relation.Less => "lt",
                Relation.LessOrEqual => "le",
                Relation.Greater => "gt",
                Relation.GreaterOrEqual => "ge",
                _ => "eq",
            },
            caseSensitive
        );

    private string Name(int column) =>
        nameOf(column) is var name && name.All(char.IsLetterOrDigit) ? "$_." + name : "$_." + Wording.Quote(name.Replace("'", "''"));

    private string Join(string word, IReadOnlyList<Filter> items, string whenEmpty) =>
        items.Count == 0
            ? whenEmpty
            : string.Join(
                word,
                items.Take(MostItems).Select(item => item is Filter.All or Filter.Any or Filter.Either ? $"({Of(item)})" : Of(item))
            ) + (items.Count > MostItems ? word + "..." : "");
}
