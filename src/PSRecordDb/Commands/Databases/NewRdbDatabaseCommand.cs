using System.Management.Automation;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.New, "RdbDatabase", SupportsShouldProcess = true)]
[OutputType(typeof(RdbDatabase))]
public sealed class NewRdbDatabaseCommand : RdbCommand
{
    [Parameter(Mandatory = true, Position = 0)]
    public string Path { get; set; } = "";

    [Parameter]
    public SwitchParameter IfNotExists { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected override object? Subject => Path;

    private protected override void Run()
    {
        var handle = RdbDatabase.At(Paths.Folder(SessionState, Path));
        if (!ShouldProcess(handle.Path, "Create database"))
        {
            RunspaceState.Current.HasSkippedWork = true;
            return;
        }

        IStore store = Connect(handle);
        if (!store.CreateIfMissing(NewWaiter()) && !IfNotExists)
            throw store.AlreadyExists();
        Disconnect(store);
        if (PassThru)
            WriteObject(handle);
    }
}
