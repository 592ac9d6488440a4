using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Says where input, now that it has been read, differs from what its table was made for.</summary>
internal static class DriftWarnings
{
    /// <param name="isStored">The input is in the table already.</param>
    public static void Say(ISession session, FittedTable table, RowEncoder encoder, LoadOptions options, bool isStored)
    {
        if (encoder.IgnoresSome || table.Schema.Columns.Length > table.Before?.Columns.Length)
            RenamedColumns.Warn(table, encoder.Source, options.Warnings);
        for (int i = 0; i < table.Schema.Columns.Length; i++)
        {
            if (table.Schema.Columns[i].Memory.UsualKind is not null)
                StrayWarnings.Gather(table, encoder, i, options.Warnings);
            if (encoder.Has(i) && !options.OnlyCompares)
                GatherMixedTimes(table.Schema, table.Schema.Columns[i], encoder.Source, options.Warnings);
            UntypedText.Gather(session, encoder, i, options, isStored);

            // Among objects a code is kept as a stray, and loses nothing.
            bool keepsCode = encoder.FindingsIn(i) is { HasCertainCode: true, FirstStray: not null };
            if (!keepsCode && !encoder.HasDoubted(i) && LostSpelling.Find(session, encoder, i) is { } lost)
                GatherLostSpelling(table.Schema, table.Schema.Columns[i], lost, options);
        }

        options.Warnings.Flush();
    }

    private static void GatherMixedTimes(TableSchema schema, Column column, RowSource source, Warnings warnings)
    {
        if (column.UsualType.Kind != DataType.DateTime)
            return;
        InputColumn input = source.Details(source.Find(column.Name));
        bool? wasUtc = column.Memory.HasUtcTimes;
        if ((input.HasLocalTimes && (input.HasUtcTimes || wasUtc == true)) || (input.HasUtcTimes && wasUtc == false))
            warnings.Gather(
                $"{schema.Name} mixes times",
                column.Name,
                columns =>
                    ErrorText.Sentences(
                        $"{ColumnEditor.Describe(schema, column)} gets both local times and times in UTC. Filters and sorts compare "
                            + "them by the clock, and so may put them in the wrong order.",
                        Wording.SameFor(columns),
                        "Set-RdbColumn -Type datetimeoffset makes them compare by the instant."
                    )
            );
    }

    private static void GatherLostSpelling(TableSchema schema, Column column, LostSpelling lost, LoadOptions options)
    {
        bool wideningHelps = lost.NeedsText && Widening.MayBecomeText(schema, column, options);
        options.Warnings.Gather(
            $"{schema.Name} loses spellings {wideningHelps}",
            column.Name,
            columns =>
                ErrorText.Sentences(
                    $"Table '{schema.Name}', column '{column.Name}': {Wording.Quote(lost.Cell)} is read as a number, "
                        + "which does not keep how it is written.",
                    Wording.SameFor(columns),
                    "If these are codes or versions, make the column text with Set-RdbColumn -Type string"
                        + $"{(wideningHelps ? ", or load with -WidenColumn" : "")}.",
                    $"If they are numbers, Set-RdbColumn -Type {column.UsualType.Name} says so."
                )
        );
    }
}
