using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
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
    public static FittedTable Fit(
        IWriteSession session,
        TableSchema? existing,
        RowSource source,
        LoadOptions options,
        Inference? known = null
    )
    {
        TableSchema? table = existing is null ? null : NamedTypes.Apply(session, existing, source, options);
        List<int> firstValues = [];
        if (table is not null && options.WidensColumns)
        {
            var trial = new InputTrial(table, source, options, Changeable(table, source, options));
            firstValues = FirstValues.FindIn(session, trial, options);
            WarnOfOldText(session, trial.Encoder, options);
            table = RememberNotations(session, Widening.Widen(session, trial, options), trial.Encoder);
        }

        if (table is not null && !options.AddColumns && firstValues.Count == 0)
            return new(table, existing, null);

        Inference inference = known ?? new(source, options, table, firstValues);
        foreach (int ordinal in firstValues)
            table = new FirstValues(session, source, options).Settle(table!, inference.ColumnFor(ordinal));
        return new(inference.ApplyTo(session, table), existing, inference);
    }

    /// <summary>The positions of the columns that the input has, and could call for another type in.</summary>
    private static List<int> Changeable(TableSchema table, RowSource source, LoadOptions options) =>
        [
            .. Enumerable
                .Range(0, table.Columns.Length)
                .Where(i => source.Find(table.Columns[i].Name) >= 0)
                .Where(i =>
                    table.Columns[i].UsualType switch
                    {
                        { Kind: DataType.String, Length: 0 } => source.Details(source.Find(table.Columns[i].Name)).HasTypedValues
                            || UntypedText.IsWatched(table.Columns[i], source, options),
                        var type => type.Kind != DataType.Object,
                    }
                ),
        ];

    /// <summary>A text column of an earlier release may have been chosen, so it stays. Only now can it be seen to be empty.</summary>
    private static void WarnOfOldText(ISession session, RowEncoder encoder, LoadOptions options)
    {
        for (int i = 0; i < encoder.Schema.Columns.Length; i++)
        {
            if (encoder.Schema.Columns[i].Memory.Origin == TypeOrigin.Unknown)
                UntypedText.Gather(session, encoder, i, options, isStored: false);
        }
    }

    /// <summary>On the first days of a month no date shows whether its day comes first, and then an earlier night must tell.</summary>
    private static TableSchema RememberNotations(IWriteSession session, TableSchema table, RowEncoder encoder)
    {
        Notation stated = encoder.Source.Conventions.Stated;
        for (int i = 0; i < table.Columns.Length; i++)
        {
            Column column = table.Columns[i];
            Notation shown = encoder.NotationOf(i);
            Notation known = column.Memory.Notation;
            Notation learnt = new(
                (stated.DecimalComma is null ? shown.DecimalComma : null) ?? known.DecimalComma,
                (stated.DayFirst is null ? shown.DayFirst : null) ?? known.DayFirst
            );
            if (learnt != known)
                table = session.ChangeColumn(
                    table,
                    column with
                    {
                        Memory = column.Memory with { Notation = learnt },
                    },
                    TextConventions.None
                );
        }

        return table;
    }
}
