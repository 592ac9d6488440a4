using System.Management.Automation;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Stores;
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
        if (!Db.ShouldChange($"table '{Name}'", $"Rename to '{NewName}'"))
            return;
        Db.Alter(session => session.RenameTable(session.RequireUserTable(Name), NewName));
        if (PassThru)
            WriteObject(Db.Describe(NewName));
    }
}
