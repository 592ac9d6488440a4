using System.Management.Automation;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Rename, "RdbTable", SupportsShouldProcess = true)]
[OutputType(typeof(RdbTableInfo))]
public sealed class RenameRdbTableCommand : DatabaseCommand
{
    [Parameter(Mandatory = true, Position = 0)]
    [Alias("Table")]
    [ArgumentCompleter(typeof(TableCompleter))]
    public string Name { get; set; } = "";

    [Parameter(Mandatory = true, Position = 1)]
    public string NewName { get; set; } = "";

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected override object? Subject => Name;

    private protected override void Run()
    {
        if (!ShouldProcess(InDatabase($"table '{Name}'"), $"Rename to '{NewName}'"))
            return;
        Write(session => session.RenameTable(session.RequireUserTable(Name), NewName));
        if (PassThru)
            WriteTable(NewName);
    }
}
