using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.History;

/// <summary>What is known of the commit to come. It is replaced and never changed, so a step that fails can put it back.</summary>
internal sealed record PendingCommit
{
    public static PendingCommit None { get; } = new();

    /// <summary>The commit that this one will follow. Null until it needs an id.</summary>
    public Commit? Last { get; private init; }

    public long Id => Last!.Id + 1;

    public string? Comment { get; init; }

    public bool BeginsHistory { get; init; }

    public Dictionary<int, Tally> Tallies { get; private init; } = [];

    public string[] Unrecorded { get; private init; } = [];

    public bool ConcernsHistory => BeginsHistory || Tallies.Count > 0;

    public PendingCommit WithId(ISession session) =>
        Last is not null ? this : this with { Last = CommitLog.Require(session).Last ?? throw InternalTables.Damage("it has no commits") };

    public PendingCommit WithUnrecorded(TableSchema table) =>
        Array.IndexOf(Unrecorded, table.Name) >= 0 ? this : this with { Unrecorded = [.. Unrecorded, table.Name] };

    public PendingCommit WithTally(int tableId, Tally tally)
    {
        Dictionary<int, Tally> tallies = new(Tallies) { [tableId] = tally };
        if (tally.IsEmpty)
            tallies.Remove(tableId);
        return this with { Tallies = tallies };
    }

    /// <summary>Its time is after the last one's, whatever the clock says.</summary>
    public Commit At(DateTime now) =>
        new(Id, now <= Last!.Time ? Last.Time.AddTicks(1) : now, Author.User, Author.Computer, Comment, Tallies, Unrecorded);
}
