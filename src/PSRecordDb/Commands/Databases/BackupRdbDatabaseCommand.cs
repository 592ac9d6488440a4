using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Stores;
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
        if (!ShouldProcess(Db.Handle.ToString(), $"Back up to '{copy}'"))
            return;
        IStore target = Connect(copy);
        if (target.Exists(NewWaiter()))
            throw target.AlreadyExists();

        // Never the view of an enclosing transaction, which may yet be rolled back.
        using (ISession source = Db.Store.BeginRead(NewWaiter()))
        {
            Db.ShowProgress(source, "Backing up");
            source.Upkeep.CopyTo(target, NewWaiter());
            if (source.FindProblems() is [string first, ..])
                WriteWarning(
                    $"The backup '{copy}' was made, but it is as damaged as '{Db.Handle}', and Restore-RdbDatabase will refuse it. "
                        + $"Keep your older backups. {first}"
                );
            WriteVerbose($"{Wording.Count(source.Schemas.UserTables().Count(), "table")} copied to '{copy}'.");
        }

        Disconnect(target);
        if (PassThru)
            WriteObject(copy);
    }
}
