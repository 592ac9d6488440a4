using System.Management.Automation;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;
using PSRecordDb.Records;

namespace PSRecordDb;

/// <summary>What happened to one record of a table with history.</summary>
public class RdbRecordChange
{
    internal RdbRecordChange(RecordShape shape, PastChange change)
    {
        TableSchema schema = shape.Schema;
        Table = schema.Name;
        Before = change.Before.IsEmpty ? null : shape.ToRecord(null, change.Before);
        After = change.After.IsEmpty ? null : shape.ToRecord(null, change.After);
        Change = (Before, After) switch
        {
            (null, _) => "Added",
            (_, null) => "Removed",
            _ => "Changed",
        };
        Key = RdbChange.KeyOf((After ?? Before)!, schema.PrimaryKey?.Columns ?? []);

        List<string> columns = [];
        List<string> parts = [];
        for (int i = 0; Before is not null && After is not null && i < schema.Columns.Length; i++)
        {
            if (schema.Layout.Fields[i].IsSame(change.Before, change.After))
                continue;
            columns.Add(schema.Columns[i].Name);
            parts.Add(RdbChange.Describe(schema, i, change.Before, change.After));
        }

        Columns = new(columns);
        Summary = string.Join("; ", change.Note.IsEmpty ? parts : [.. parts, StoredText.Read(change.Note)]);
    }

    public string Table { get; }

    /// <summary>Added, Changed or Removed.</summary>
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
}

/// <summary>A change, with the commit that made it.</summary>
public sealed class RdbHistoryEntry : RdbRecordChange
{
    private readonly Commit _commit;

    internal RdbHistoryEntry(RecordShape shape, PastChange change, Commit commit)
        : base(shape, change) => _commit = commit;

    public long Commit => _commit.Id;

    public DateTime Time => _commit.Time.ToLocalTime();

    public string User => _commit.User;

    public string Computer => _commit.Computer;

    public string? Comment => _commit.Comment;
}
