using System.Management.Automation;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;
using PSRecordDb.Records;

namespace PSRecordDb;

/// <summary>One difference between input and table.</summary>
public sealed class RdbChange
{
    /// <param name="storedAs">The id of the record afterwards, if the change was applied.</param>
    internal RdbChange(RecordShape shape, IndexColumn[] key, Difference difference, ReadOnlySpan<byte> after, RecordId? storedAs)
    {
        TableSchema schema = shape.Schema;
        Change = difference.Kind.ToString();
        Before = difference.Kind == ChangeKind.Added ? null : shape.ToRecord(difference.Id, difference.Before);
        After = difference.Kind == ChangeKind.Missing ? null : shape.ToRecord(storedAs, after);
        Key = KeyOf((Before ?? After)!, key);
        List<string> columns = [];
        List<string> parts = [];
        for (int i = 0; i < difference.Differs.Length; i++)
        {
            if (difference.Differs[i] == 0)
                continue;
            columns.Add(schema.Columns[i].Name);
            parts.Add(Describe(schema, i, difference.Before, after));
        }

        Columns = new(columns);
        Summary = string.Join("; ", parts);
    }

    /// <summary>Added, Changed or Missing.</summary>
    public string Change { get; }

    /// <summary>The key's value, or a list of them for a key of several columns.</summary>
    public object? Key { get; }

    /// <summary>The columns that differ in a changed record.</summary>
    public RdbList<string> Columns { get; }

    /// <summary>Such as RamGB: 8 -> 16.</summary>
    public string Summary { get; }

    public PSObject? Before { get; }

    public PSObject? After { get; }

    public override string ToString() => $"{Change} {Key} {Summary}".TrimEnd();

    internal static object? KeyOf(PSObject whole, IndexColumn[] key)
    {
        var record = (RdbRecord)whole.BaseObject;
        object?[] values = Array.ConvertAll(key, column => record.GetValue(record.Shape.Schema.PositionOf(column.Id)));
        return values is [var only] ? only : new RdbList<object?>(values);
    }

    internal static string Describe(TableSchema schema, int position, ReadOnlySpan<byte> before, ReadOnlySpan<byte> after)
    {
        Field column = schema.Layout.Fields[position];
        return $"{schema.Columns[position].Name}: {Show(column.Read(before))} -> {Show(column.Read(after))}";
    }

    private static string Show(object? value) => value is null or "" ? "(empty)" : ValueText.Format(value);
}
