using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsDiagnostic.Repair, "RdbHistory", SupportsShouldProcess = true, ConfirmImpact = ConfirmImpact.High)]
[OutputType(typeof(void))]
public sealed class RepairRdbHistoryCommand : DatabaseCommand
{
    [Parameter(Position = 0)]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(CommitCompleter))]
    public long[] Commit { get; set; } = [];

    [Parameter]
    public SwitchParameter Force { get; set; }

    private protected override void Run()
    {
        (HashSet<long> wrong, DateTime now) = Db.Read(Choose);
        if (wrong.Count == 0)
        {
            WriteWarning(
                $"No commit is dated later than now, {Dating.Show(now)}, so nothing was changed. "
                    + "If the time of an earlier commit is wrong, give its id as -Commit. Get-RdbCommit lists the times."
            );
            return;
        }

        string commits = CommitLog.Describe([.. wrong.OrderBy(id => id)]);
        if (!Db.ShouldChange($"the time of {commits}", $"Set aside as wrong, taking the present time to be {Dating.Show(now)}"))
            return;
        Db.Alter(session =>
        {
            session.SetTimesAside(Db.TimesIn(session), wrong, $"Set aside the time of {commits}");
            return true;
        });
    }

    private (HashSet<long> Wrong, DateTime Now) Choose(ISession session)
    {
        CommitLog log = CommitLog.Find(session) ?? throw TableHistory.NoneKept(Db.Handle.ToString());
        Array.ForEach(Commit, id => log.RequireId(id));
        CommitTimes times = Db.TimesIn(session);
        if (Commit.Length > 0)
            return ([.. Commit], times.Now);

        // A slow clock would put good commits in the future, and their times cannot be brought back.
        List<long> ahead = times.InTheFuture();
        if (ahead.Count > 1 && ahead[^1] == log.Committed.Last && !(Force && !Defaults.GaveToAllCommands(nameof(Force))))
            throw new EngineException(
                ErrorKind.InvalidValue,
                $"The last {Wording.Count(ahead.Count, "commit")} are dated later than the clock, which says {Dating.Show(times.Now)}, "
                    + "so it may be the clock that is wrong."
            )
            {
                Outcome = Outcomes.NothingChanged,
                Remedy = "Check the clock. If it is right, give -Force.",
            };
        return ([.. ahead], times.Now);
    }
}
