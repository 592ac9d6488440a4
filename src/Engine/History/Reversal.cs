using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>Takes back one change to a record column by column, and leaves the other columns as they have become.</summary>
internal sealed class Reversal(TableSchema table)
{
    private readonly RecordBuilder _builder = new(table.Layout);

    public TableSchema Table => table;

    /// <summary>The name of a column that the change gave a value, and that has since got a third one. Null if there is none.</summary>
    public string? FindClash(PastChange done, ReadOnlySpan<byte> present)
    {
        for (int i = 0; i < table.Columns.Length; i++)
        {
            Field column = table.Layout.Fields[i];
            if (!column.IsSame(done.Before, done.After) && !column.IsSame(present, done.After) && !column.IsSame(present, done.Before))
                return table.Columns[i].Name;
        }

        return null;
    }

    /// <summary>Good until the next call.</summary>
    public ReadOnlySpan<byte> Apply(PastChange done, ReadOnlySpan<byte> present)
    {
        _builder.Begin();
        foreach (Field column in table.Layout.Fields)
            _builder.Copy(column, column.IsSame(done.Before, done.After) ? present : done.Before);
        return _builder.Finish();
    }
}
