using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Says what is doubtful about the types that were inferred, in one warning for each cause.</summary>
/// <param name="verdicts">By the ordinals of the input's columns.</param>
internal sealed class VerdictWarnings(RowSource source, Dictionary<int, Verdict> verdicts, LoadOptions options)
{
    public void Gather()
    {
        foreach (KeyValuePair<int, Verdict> each in verdicts)
        {
            string column = source.Columns[each.Key];
            if (each.Value.Doubt is { } doubt)
                options.Warnings.Gather($"{options.Table} is text: {doubt.Cause}", column, columns => OfText(columns, doubt));
            if (each.Value.Caution is { } caution)
                options.Warnings.Gather($"{options.Table} is typed: {caution.Cause}", column, columns => OfTyped(columns, caution));
        }
    }

    private static string TypeArgument(List<string> columns, Func<string, DataType> kindOf) =>
        Wording.TypeArgument(columns, column => ColumnType.Of(kindOf(column)).Name);

    private string OfText(List<string> columns, Doubt doubt) =>
        ErrorText.Sentences($"{Describe(columns[0], doubt)}, so the column is text.", Wording.SameFor(columns), RemedyFor(columns, doubt));

    private string OfTyped(List<string> columns, Doubt caution) =>
        ErrorText.Sentences(
            $"{Describe(columns[0], caution)}.",
            Wording.SameFor(columns),
            $"If that is right, {caution.Remedy ?? TypeArgument(columns, column => VerdictOn(column).Kind)} says so; "
                + $"to keep the text, give {TypeArgument(columns, _ => DataType.String)}."
        );

    private string? RemedyFor(List<string> columns, Doubt doubt)
    {
        if (doubt.IsStray)
            return RemedyForStrays(columns);
        if (doubt.Type is not DataType type)
            return doubt.Remedy is null ? null : $"{doubt.Remedy}.";
        string argument = TypeArgument(columns, column => VerdictOn(column).Doubt?.Type ?? type);
        return $"To read it as {ColumnType.Of(type).WithArticle}, give {argument}{(doubt.Remedy is null ? "" : $" and {doubt.Remedy}")}.";
    }

    private string RemedyForStrays(List<string> columns)
    {
        string[] cells = [.. columns.Select(column => VerdictOn(column).Doubt!.Cell).Distinct(CaseFold.Names)];
        string[] placeholders = Array.FindAll(cells, ColumnEvidence.IsPlaceholder);
        string ofText = $"If text is right, {TypeArgument(columns, _ => DataType.String)} says so.";
        return placeholders.Length == 0
            ? $"{ofText} If such a cell stands for no value, name it in -NullValue."
            : $"If such a cell stands for no value, give -NullValue {string.Join(", ", placeholders.Select(Wording.Literal))}, "
                + $"which holds for every column. {ofText}";
    }

    private Verdict VerdictOn(string column) => verdicts[source.Find(column)];

    private string Describe(string column, Doubt doubt) =>
        $"{source.Describe(doubt.Row)}, column '{column}': {Wording.Quote(doubt.Cell)} {doubt.Problem}";
}
