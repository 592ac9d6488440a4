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

    /// <summary>The name of a table that was altered or removed, which no undo takes back.</summary>
    public string? Altered { get; init; }

    public bool BeginsHistory { get; init; }

    public Dictionary<int, Tally> Tallies { get; private init; } = [];

    public string[] Unrecorded { get; private init; } = [];

    /// <summary>What was done to the history itself, which the commit's comment must tell.</summary>
    public string[] Remarks { get; private init; } = [];

    public bool ConcernsHistory => BeginsHistory || Tallies.Count > 0 || Remarks.Length > 0;

    private int[] RemarkedTables { get; init; } = [];

    /// <param name="appendedTo">Tables besides the log that the commit will add to.</param>
    public PendingCommit WithId(IWriteSession session, params TableSchema[] appendedTo)
    {
        if (Last is not null)
            return this;
        var log = CommitLog.Require(session);
        session.Rivals?.TakeTurnInHistory([log.Schema, .. appendedTo]);
        return this with { Last = log.Last ?? throw InternalTables.Damage("it has no commits") };
    }

    public PendingCommit AfterNewTimes(IWriteSession session) => (this with { Last = null }).WithId(session);

    public PendingCommit WithUnrecorded(TableSchema table) =>
        Array.IndexOf(Unrecorded, table.Name) >= 0 ? this : this with { Unrecorded = [.. Unrecorded, table.Name] };

    public PendingCommit WithTally(int tableId, Tally tally)
    {
        Dictionary<int, Tally> tallies = new(Tallies) { [tableId] = tally };
        if (tally.IsEmpty)
            tallies.Remove(tableId);
        return this with { Tallies = tallies };
    }

    /// <param name="tableIds">The commit is listed under these tables.</param>
    public PendingCommit WithRemark(IWriteSession session, string remark, IEnumerable<int> tableIds) =>
        WithId(session) with
        {
            Remarks = [.. Remarks, remark],
            RemarkedTables = [.. RemarkedTables, .. tableIds],
        };

    public Commit At(DateTime time)
    {
        Dictionary<int, Tally> tallies = new(Tallies);
        foreach (int tableId in RemarkedTables.Where(id => !tallies.ContainsKey(id)))
            tallies[tableId] = default;
        string? comment = Remarks.Length == 0 ? Comment : string.Join("; ", Remarks.Append(Comment).OfType<string>());
        return new(Id, time, Author.User, Author.Computer, comment, tallies, Unrecorded);
    }
}
