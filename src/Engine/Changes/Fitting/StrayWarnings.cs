using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Tells of cells such as 'unknown' among bools, which a column that was widened to object keeps as they are.</summary>
internal static class StrayWarnings
{
    public static void Gather(FittedTable table, RowEncoder encoder, int position, Warnings warnings)
    {
        TableSchema schema = table.Schema;
        Column column = schema.Columns[position];
        if (encoder.FindingsIn(position)?.FirstStray is not null)
        {
            warnings.Gather($"{schema.Name} has strays", column.Name, columns => OfStrays(encoder, columns));
        }
        else if (table.Before?.HasColumn(column.Id) == true && table.Before.ColumnOf(column.Id).Type.Kind != DataType.Object)
        {
            warnings.Gather(
                CauseOfObjects(schema),
                column.Name,
                columns =>
                    ErrorText.Sentences(
                        $"{ColumnEditor.Describe(schema, column)} now holds objects, since it has values that "
                            + $"{column.UsualType.WithArticle} cannot hold. The values that fit keep their type.",
                        Wording.SameFor(columns)
                    )
            );
        }
    }

    public static string CauseOfObjects(TableSchema schema) => $"{schema.Name} holds objects";

    private static string OfStrays(RowEncoder encoder, List<string> columns)
    {
        TableSchema schema = encoder.Schema;
        CellFindings[] findings = [.. columns.Select(column => encoder.FindingsIn(schema.Find(column))!)];
        Column first = schema.Columns[schema.Find(columns[0])];
        Fault stray = findings[0].FirstStray!;
        return ErrorText.Sentences(
            $"Table '{schema.Name}', column '{first.Name}': {Wording.Quote(stray.Value!)} {stray.Problem}",
            "The column now holds objects. Such cells are kept as they are, and the other values keep their type.",
            Wording.SameFor(columns),
            stray.Remedy,
            findings.SelectMany(each => each.Strays).All(MayMeanNoValue) ? WayToNulls(schema, first, findings) : WayToKeep(first)
        );
    }

    /// <summary>Advice to make null of a date in another form, or of True, would erase real values.</summary>
    private static bool MayMeanNoValue(string cell) =>
        cell is "0" or "-1" || ColumnEvidence.IsPlaceholder(cell) || !(cell.Any(char.IsDigit) || bool.TryParse(cell, out _));

    private static string WayToNulls(TableSchema schema, Column first, CellFindings[] findings) =>
        $"If such cells stand for no value, load with {NullArgument(findings.SelectMany(each => each.Strays))}, which holds for every "
        + "column of the input. To make them null in this column alone, and get its old type back, "
        + $"run Set-RdbColumn {Wording.Literal(schema.Name)} {Wording.Literal(first.Name)} "
        + $"-Type {ColumnType.Of(findings[0].WiderKind ?? first.UsualType.Kind).Name} {NullArgument(findings[0].Strays)}.";

    private static string WayToKeep(Column first) =>
        "If such cells are real values, give the column a type that holds them all with Set-RdbColumn, such as -Type string. "
        + $"If they stand for no value, name them in -NullValue, which Set-RdbColumn -Type {first.UsualType.Name} takes too.";

    private static string NullArgument(IEnumerable<string> cells) =>
        $"-NullValue {string.Join(", ", cells.Distinct(CaseFold.Names).Select(cell => Wording.Literal(Wording.Shorten(cell))))}";
}
