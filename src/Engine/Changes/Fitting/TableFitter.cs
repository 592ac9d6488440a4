using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>A table that is ready for some input.</summary>
/// <param name="Before">As it was. Null if it is new.</param>
/// <param name="Inference">What gave columns their types from this input, if any got one.</param>
internal sealed record FittedTable(TableSchema Schema, TableSchema? Before, Inference? Inference)
{
    public static FittedTable AsItIs(TableSchema schema) => new(schema, schema, null);
}

/// <summary>Makes a table for some input, or changes its columns as the options allow, before any row is stored.</summary>
internal static class TableFitter
{
    /// <param name="existing">Null if the table is to be made.</param>
    /// <param name="known">What has been inferred for a new table already.</param>
    public static FittedTable Fit(IWriteSession session, TableSchema? existing, RowSource source, LoadOptions options, Inference? known = null)
    {
        TableSchema? table = existing;
        if (table is not null && options.WidensColumns)
            table = Widening.Widen(session, new(table, source, options, Changeable(table, source)), options);
        Inference? inference = known ?? (table is null || options.AddColumns ? new(source, options, table) : null);
        return new(inference?.ApplyTo(session, table) ?? table!, existing, inference);
    }

    /// <summary>The positions of the columns that the input has, and could call for another type in.</summary>
    private static List<int> Changeable(TableSchema table, RowSource source) =>
        [
            .. Enumerable
                .Range(0, table.Columns.Length)
                .Where(i => source.Find(table.Columns[i].Name) >= 0)
                .Where(i => table.Columns[i].UsualType is not { Kind: DataType.String or DataType.Object, Length: 0 }),
        ];
}
