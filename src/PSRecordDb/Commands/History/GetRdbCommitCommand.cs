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

    /// <summary>Those that some table's history has changes of, the newest first.</summary>
    internal static IEnumerable<RdbCommit> Listed(Connection db, ISession session, DateTime? sinceUtc = null, DateTime? untilUtc = null)
    {
        if (CommitLog.Find(session) is not { } log)
            yield break;
        List<TableHistory> histories = TableHistory.All(session);
        CommitTimes times = db.TimesIn(session);
        foreach (Commit commit in log.Within(times.RangeOf(sinceUtc, untilUtc), newestFirst: true))
        {
            if (histories.FindAll(history => history.HasChangesOf(commit)) is { Count: > 0 } tables)
                yield return new(db.Handle, times.AsShown(commit), tables);
        }
    }

    private protected override void Run() => WriteObject(Db.Read(Find), enumerateCollection: true);

    private List<RdbCommit> Find(ISession session)
    {
        DateTime? since = TimeArguments.UtcOf(Since, nameof(Since), Warnings);
        DateTime? until = TimeArguments.UtcOf(Until, nameof(Until), Warnings);
        return [.. Listed(Db, session, since, until).Take(WasGiven(nameof(Last)) ? Last : int.MaxValue).Reverse()];
    }
}
