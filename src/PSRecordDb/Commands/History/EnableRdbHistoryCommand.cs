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

    private protected override void Run() =>
        Alter("Keep history", (session, table) => session.EnableHistory(table, WasGiven(nameof(KeepDays)) ? KeepDays : null));
}
