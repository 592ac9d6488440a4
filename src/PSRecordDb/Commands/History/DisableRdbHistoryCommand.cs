using System.Management.Automation;
using PSRecordDb.Engine.History;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsLifecycle.Disable, "RdbHistory", SupportsShouldProcess = true, ConfirmImpact = ConfirmImpact.High)]
[OutputType(typeof(RdbTableInfo))]
public sealed class DisableRdbHistoryCommand : SchemaCommand
{
    private protected override void Run() =>
        Alter("Stop keeping history, and discard what is kept", (session, table) => session.DisableHistory(table));
}
