using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Changes;

/// <summary>Warns of stored values that a sync leaves alone though the input seems to have dropped them.</summary>
internal static class StaleValues
{
    /// <param name="differ">Has run.</param>
    public static void Gather(Differ differ, FittedTable table, LoadOptions options)
    {
        TableSchema schema = differ.Schema;
        for (int i = 0; i < schema.Columns.Length; i++)
        {
            Column column = schema.Columns[i];
            if (!differ.Comparer.KeepsOldValue[i] || column.Identity)
                continue;
            RowSource input = differ.Encoder.Source;
            if (differ.Encoder.Has(i) && input.Details(input.Find(column.Name)).Role <= ColumnRole.Added)
                options.Warnings.Gather($"{schema.Name} has rows that lack columns", column.Name, columns => OfRows(schema, columns));
            else if (!differ.Encoder.Has(i) && HasGone(differ, table, column, options))
                options.Warnings.Gather(
                    $"{schema.Name} has columns that have gone",
                    column.Name,
                    columns => OfInput(schema, columns, options)
                );
        }
    }

    /// <summary>
    /// With -AddColumn the table follows its input, so a column that input once brought is missed. That matters once records change, and
    /// their other values become newer than this one; with -ClearMissing it matters at once.
    /// </summary>
    private static bool HasGone(Differ differ, FittedTable table, Column column, LoadOptions options) =>
        options.AddColumns
        && column.Memory.Origin == TypeOrigin.Guessed
        && (differ.Added + differ.Changed > 0 || options.ClearsMissing)
        && differ.Encoder.Source.FindGiven(column.Name) < 0
        && !RenamedColumns.Find(table, differ.Encoder.Source).Exists(pair => pair.Old == column.Name);

    private static string OfInput(TableSchema schema, List<string> columns, LoadOptions options) =>
        $"Table '{schema.Name}': the input lacks the {Wording.Columns(columns)}, which earlier input had, "
        + "so the old values there go stale. If a column was renamed, give -ColumnMap. If it has gone for good, "
        + "remove it with Remove-RdbColumn, or keep it without this warning by naming it in -ExcludeProperty."
        + (
            options.ClearsMissing
                ? " -ClearMissing leaves a column that no row has. To clear it, name it in Select-Object before the sync."
                : ""
        );

    private static string OfRows(TableSchema schema, List<string> columns) =>
        $"Table '{schema.Name}': some rows lack the {Wording.Columns(columns)}, which other rows have, so their records keep "
        + "their old values there. If such a row has no value any more, as in JSON that leaves out nulls, give -ClearMissing.";
}
