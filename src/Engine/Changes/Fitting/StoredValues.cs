using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>A look at what a column holds already, to judge it together with new input.</summary>
internal static class StoredValues
{
    /// <summary>Its first values that are neither null nor empty, as text.</summary>
    public static IEnumerable<string> Of(Table table, Column column, long most)
    {
        Filter hasValue = column.Type.IsText ? new Filter.IsTruthy(column.Id) : new Filter.Not(new Filter.IsNull(column.Id));
        Field field = table.Schema.FieldOf(column.Id);
        using RecordStream records = table.Run(new(hasValue) { Columns = [column.Id], First = most });
        while (records.Next())
            yield return ValueText.Format(field.Read(records.Record));
    }
}
