using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>One program writes all dates alike, so a column that proves the order of day and month proves it for its like.</summary>
internal static class DateOrders
{
    /// <summary>By <see cref="DateSpelling"/>: whether the day comes first, or null if columns disagree.</summary>
    public static Dictionary<byte, bool?> Survey(RowSource source)
    {
        DateEvidence[] columns = [.. source.Columns.Select(name => new DateEvidence(source.Conventions, name))];
        using RowCursor rows = source.Open();
        while (rows.Next())
        {
            for (int i = 0; rows.Fault is null && i < columns.Length; i++)
            {
                if (columns[i].Spoiler is null && rows.KindOf(i) == DataType.String && HasValue(rows[i], source.Conventions))
                    columns[i].Observe(StoredText.Trim(rows[i]), rows.Row);
            }
        }

        Dictionary<byte, bool?> orders = [];
        foreach (DateEvidence column in columns.Where(column => column is { Spoiler: null, SpeaksOfOrder: true }))
        {
            bool? order = column.ProvenOrder;
            orders[column.Spelling] = orders.TryGetValue(column.Spelling, out bool? other) && other != order ? null : order;
        }

        orders.Remove(DateSpelling.Mixed);
        return orders;
    }

    private static bool HasValue(ReadOnlySpan<byte> cell, TextConventions conventions) =>
        !StoredText.Trim(cell).IsEmpty
        && !conventions.IsNull(cell)
        && !(cell.Length < 8 && ColumnEvidence.IsPlaceholder(StoredText.Read(cell)));
}
