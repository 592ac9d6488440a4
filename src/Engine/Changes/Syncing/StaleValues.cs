using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Changes;

/// <summary>Warns of stored values that a sync leaves alone though the input seems to have dropped them.</summary>
internal static class StaleValues
{
    /// <param name="differ">Has run.</param>
    public static void Gather(Differ differ, LoadOptions options)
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
        }
    }

    private static string OfRows(TableSchema schema, List<string> columns) =>
        $"Table '{schema.Name}': some rows lack the {Wording.Columns(columns)}, which other rows have, so their records keep "
        + "their old values there. If such a row has no value any more, as in JSON that leaves out nulls, give -ClearMissing.";
}
