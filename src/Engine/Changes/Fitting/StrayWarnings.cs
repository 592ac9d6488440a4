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
        else if (table.Before?.ColumnOf(column.Id).Type.Kind != DataType.Object)
        {
            warnings.Gather(
                $"{schema.Name} holds objects",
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
            $"If such cells stand for no value, give {NullArgument(findings.SelectMany(each => each.Strays))}. To get the old type back, "
                + $"run Set-RdbColumn {Wording.Literal(schema.Name)} {Wording.Literal(first.Name)} -Type {first.UsualType.Name} "
                + $"{NullArgument(findings[0].Strays)}."
        );
    }

    private static string NullArgument(IEnumerable<string> cells) =>
        $"-NullValue {string.Join(", ", cells.Distinct(CaseFold.Names).Select(cell => Wording.Literal(Wording.Shorten(cell))))}";
}
