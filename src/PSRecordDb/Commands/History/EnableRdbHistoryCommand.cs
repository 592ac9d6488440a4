using System.Management.Automation;
using PSRecordDb.Engine.History;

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
        bool isDone = !IsWhatIf && Db.Read(session => session.Schemas.Find(Table) is { } table && session.KeepsHistory(table, Days));
        Alter("Keep history", (session, table) => isDone ? table : session.EnableHistory(table, Days));
    }
}
