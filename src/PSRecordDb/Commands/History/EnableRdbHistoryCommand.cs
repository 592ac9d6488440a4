using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsLifecycle.Enable, "RdbHistory", SupportsShouldProcess = true)]
[OutputType(typeof(RdbTableInfo))]
public sealed class EnableRdbHistoryCommand : SchemaCommand
{
    [Parameter(Position = 1)]
    [ValidateRange(0, 36500)]
    public int KeepDays { get; set; }

    private int? Days => WasGiven(nameof(KeepDays)) ? KeepDays : null;

    private protected override void Run()
    {
        // On a server, a writer that so much as looks at history waits for all who are making some.
        (bool isDone, long expiring) = IsWhatIf && !Db.Exists() ? default : Db.Read(Foresee);
        string days = Wording.Count(KeepDays, "day");
        string changes = Wording.Count(expiring, "older change");
        Alter(
            expiring == 0 ? "Keep history" : $"Keep history for {days}, and discard {changes}",
            (session, table) =>
            {
                if (expiring > 0)
                    Warnings.Say($"Table '{table.Name}' keeps its history for {days} from now on, which discards {changes} for good.");
                return isDone ? table : session.EnableHistory(table, Days);
            }
        );
    }

    private (bool IsDone, long Expiring) Foresee(ISession session)
    {
        if (session.Schemas.Find(Table) is not { } table)
            return default;
        return session.KeepsHistory(table, Days) ? (true, 0) : (false, session.CountExpiring(table, KeepDays, Db.TimesIn(session)));
    }
}
