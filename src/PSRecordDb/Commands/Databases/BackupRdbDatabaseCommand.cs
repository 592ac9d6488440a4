using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsData.Backup, "RdbDatabase", SupportsShouldProcess = true)]
[OutputType(typeof(RdbDatabase))]
public sealed class BackupRdbDatabaseCommand : DatabaseCommand
{
    [Parameter(Position = 0)]
    [Alias("Path")]
    [ValidateNotNullOrEmpty]
    public override object? Database { get; set; }

    [Parameter(Mandatory = true, Position = 1)]
    public string Destination { get; set; } = "";

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected override object? Subject => Destination;

    private protected override void Run()
    {
        var copy = RdbDatabase.At(Paths.Folder(SessionState, Destination));
        if (!ShouldProcess(Handle.ToString(), $"Back up to '{copy}'"))
            return;
        Database target = Own(copy.Connect());
        if (target.Exists(NewWaiter()))
            throw target.AlreadyExists();

        // Never the view of an enclosing transaction, which may yet be rolled back.
        using (Session source = Connected.BeginRead(NewWaiter()))
        {
            ShowProgress(source, "Backing up");
            target.RestoreFrom(source, NewWaiter());
            WriteVerbose($"{source.Schemas.UserTables.Count()} tables copied to '{copy}'.");
        }

        Disown(target);
        WarnOfFailedCheckpoint(target);
        if (PassThru)
            WriteObject(copy);
    }
}
