using System.Globalization;
using PSRecordDb.Engine.History;

namespace PSRecordDb;

/// <summary>A commit that changed a table with history.</summary>
public sealed class RdbCommit
{
    /// <param name="tables">Those whose history has its changes.</param>
    internal RdbCommit(RdbDatabase database, Commit commit, List<TableHistory> tables)
    {
        Source = database;
        Moment = new(null, commit.Id) { Listed = commit.Time };
        Id = commit.Id;
        Time = commit.Time.ToLocalTime();
        User = commit.User;
        Computer = commit.Computer;
        Comment = commit.Comment;
        Tables = new(tables.Select(table => table.Schema.Name).Union(commit.Unrecorded));
        (Added, Changed, Removed) = tables.Aggregate(default(Tally), (sum, table) => sum + commit.Tallies[table.State.TableId]);
    }

    /// <summary>Stands for a commit of which only the id is known.</summary>
    internal RdbCommit(long id)
    {
        Moment = new(null, id);
        Id = id;
        User = Computer = "";
        Tables = new([]);
    }

    public long Id { get; }

    public DateTime Time { get; }

    public string User { get; }

    public string Computer { get; }

    public string? Comment { get; }

    /// <summary>Includes those without history, whose records are not counted.</summary>
    public RdbList<string> Tables { get; }

    public long Added { get; }

    public long Changed { get; }

    public long Removed { get; }

    /// <summary>Null if only the id is known.</summary>
    internal RdbDatabase? Source { get; }

    internal Moment Moment { get; }

    public override string ToString() => Id.ToString(CultureInfo.InvariantCulture);
}
