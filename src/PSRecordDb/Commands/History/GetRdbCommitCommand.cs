using System.Management.Automation;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Get, "RdbCommit")]
[OutputType(typeof(RdbCommit))]
public sealed class GetRdbCommitCommand : DatabaseCommand
{
    [Parameter]
    [ValidateRange(0, int.MaxValue)]
    public int Last { get; set; }

    [Parameter]
    [ValidateNotNull]
    public object? Since { get; set; }

    [Parameter]
    [ValidateNotNull]
    public object? Until { get; set; }

    /// <summary>Those that some table's history has changes of.</summary>
    internal static IEnumerable<RdbCommit> Listed(Connection db, ISession session, Func<CommitLog, CommitRange> range, bool newestFirst)
    {
        List<TableHistory> histories = TableHistory.All(session);
        foreach (Commit commit in CommitLog.Find(session) is { } log ? log.Within(range(log), newestFirst) : [])
        {
            if (histories.FindAll(history => history.HasChangesOf(commit)) is { Count: > 0 } tables)
                yield return new(db.Handle, commit, tables);
        }
    }

    private protected override void Run() => WriteObject(Db.Read(Find), enumerateCollection: true);

    private List<RdbCommit> Find(ISession session)
    {
        DateTime? since = TimeArguments.UtcOf(Since, nameof(Since));
        DateTime? until = TimeArguments.UtcOf(Until, nameof(Until));
        IEnumerable<RdbCommit> commits = Listed(Db, session, log => log.RangeOf(since, until), newestFirst: true);
        return [.. commits.Take(WasGiven(nameof(Last)) ? Last : int.MaxValue).Reverse()];
    }
}
