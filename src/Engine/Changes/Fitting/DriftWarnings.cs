using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Changes;

/// <summary>Says where input, now that it has been read, differs from what its table was made for.</summary>
internal static class DriftWarnings
{
    public static void Say(FittedTable table, RowEncoder encoder, LoadOptions options)
    {
        for (int i = 0; i < table.Schema.Columns.Length; i++)
        {
            if (table.Schema.Columns[i].Memory.UsualKind is not null)
                StrayWarnings.Gather(table, encoder, i, options.Warnings);
        }

        options.Warnings.Flush();
    }
}
