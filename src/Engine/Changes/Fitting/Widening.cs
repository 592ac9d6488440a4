using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Gives columns the narrowest types that hold both what they have and some input.</summary>
internal static class Widening
{
    public static TableSchema Widen(IWriteSession session, TableSchema schema, RowSource source, LoadOptions options)
    {
        Column[] tried = [.. schema.Columns];
        List<int> open =
        [
            .. Enumerable.Range(0, tried.Length).Where(i => source.Find(tried[i].Name) >= 0 && Wider(schema, tried[i]) is not null),
        ];
        while (open.Count > 0)
        {
            open = Refusing(new(schema.Definition with { Columns = tried }), source, open, options);
            foreach (int i in open.ToArray())
            {
                // If no type takes every value, the load says which one is at fault.
                ColumnType? wider = Wider(schema, tried[i]);
                tried[i] = wider is null ? schema.Columns[i] : tried[i] with { Type = wider };
                if (wider is null)
                    open.Remove(i);
            }
        }

        foreach (Column column in tried.Where((column, i) => column.Type != schema.Columns[i].Type).ToList())
        {
            Column old = schema.ColumnOf(column.Id);
            DataType? usual = column.Type.Kind == DataType.Object ? old.Type.Kind : null;
            Column wider = old with { Type = column.Type, Memory = old.Memory with { WasWidened = true, UsualKind = usual } };
            schema = session.ChangeColumn(schema, wider.WithDefault(old.DefaultValue), TextConventions.None);
        }

        return schema;
    }

    /// <summary>What to tell someone whose value a column has refused. Null if no wider type would take it.</summary>
    public static string? AdviceFor(TableSchema schema, Column column, DataType kind, ReadOnlySpan<byte> cell, TextConventions conventions)
    {
        while (Wider(schema, column) is { } wider)
        {
            if (new CellConverter(wider, conventions).Convert(kind, cell, out _) != Fit.Refused)
                return $"-WidenColumn would make the column {wider.WithArticle}.";
            column = column with { Type = wider };
        }

        return null;
    }

    /// <summary>The next type that holds every value of the column's, and that its keys and checks allow.</summary>
    private static ColumnType? Wider(TableSchema schema, Column column)
    {
        TableDefinition table = schema.Definition;
        bool isBound = column.Identity || Array.Exists(table.Indexes, index => index.Reference is not null && index.Uses(column.Id));
        bool isCompared =
            Array.Exists(table.Indexes, index => index.Uses(column.Id))
            || Array.Exists(table.Checks, check => check.Filter.Uses(column.Id));
        return column.Type switch
        {
            { Length: > 0 } => ColumnType.Of(DataType.String),
            { Kind: DataType.Int } => ColumnType.Of(DataType.Long),
            _ when isBound => null,
            { Kind: DataType.Long } => ColumnType.Of(DataType.Decimal),
            { Kind: DataType.Float } => ColumnType.Of(DataType.Double),
            { Kind: DataType.String or DataType.Object } => null,
            _ => isCompared ? null : ColumnType.Of(DataType.Object),
        };
    }

    /// <summary>Those of some columns that refuse a value of the input.</summary>
    private static List<int> Refusing(TableSchema trial, RowSource source, List<int> positions, LoadOptions options)
    {
        var encoder = new RowEncoder(FittedTable.AsItIs(trial), source, options with { Warnings = Warnings.Unheard }, _ => true);
        List<int> fitting = [.. positions];
        using RowCursor rows = source.Open();
        Predicate<int> refuses = position => encoder.Refuses(rows, position);
        while (fitting.Count > 0 && rows.Next())
        {
            if (rows.Fault is null)
                fitting.RemoveAll(refuses);
        }

        return [.. positions.Except(fitting)];
    }
}
