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
        var known = (RdbRecord)(Before ?? After)!.BaseObject;
        Key = key is [IndexColumn only]
            ? known.GetValue(schema.PositionOf(only.Id))
            : new RdbList<object?>(key.Select(column => known.GetValue(schema.PositionOf(column.Id))));
        List<string> columns = [];
        List<string> parts = [];
        for (int i = 0; i < difference.Differs.Length; i++)
        {
            if (difference.Differs[i] == 0)
                continue;
            columns.Add(schema.Columns[i].Name);
            parts.Add(
                $"{schema.Columns[i].Name}: {Show(schema.Layout.Fields[i].Read(difference.Before))} "
                    + $"-> {Show(schema.Layout.Fields[i].Read(after))}"
            );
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

    private static string Show(object? value) => value is null or "" ? "(empty)" : ValueText.Format(value);
}
