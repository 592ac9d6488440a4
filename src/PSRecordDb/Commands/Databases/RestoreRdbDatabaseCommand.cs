using System.Management.Automation;
using System.Management.Automation.Host;
using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsData.Restore, "RdbDatabase", SupportsShouldProcess = true)]
[OutputType(typeof(void))]
public sealed class RestoreRdbDatabaseCommand : RdbCommand
{
    private const string OnServer =
        "There, an administrator backs up the schema with pg_dump, and restores it with pg_restore after dropping it. "
        + "Copy-RdbTable copies tables between a folder and a server, without their history.";

    [Parameter(Mandatory = true, Position = 0)]
    [ValidateNotNullOrEmpty]
    public object Path { get; set; } = "";

    // Never the default database: an empty variable must not replace anything.
    [Parameter(Mandatory = true, Position = 1)]
    [ValidateNotNullOrEmpty]
    public object Destination { get; set; } = "";

    [Parameter]
    public SwitchParameter Force { get; set; }

    private protected override object? Subject => Destination;

    private protected override void Run()
    {
        RunspaceState state = RunspaceState.Current;
        RdbDatabase backup = state.Resolve(Path, SessionState).Reachable();
        RdbDatabase replaced = state.Resolve(Destination, SessionState).Reachable();
        IStore source = Connect(backup);
        IStore target = Connect(replaced);
        source.RequireFolder(OnServer);
        IRecoverableStore folder = target.RequireFolder(OnServer);
        replaced.RequireWritable();
        state.Transactions.RequireNone(target, replaced, "Restore");
        if (backup.IsSameAs(replaced))
            throw new EngineException(ErrorKind.InvalidValue, $"-Path and -Destination are both '{backup}'.")
            {
                Remedy = "Give the backup first, and then the database that it replaces.",
            };

        using ISession session = source.BeginRead(NewWaiter());
        RequireSound(session, backup);
        bool isOccupied = target.IsOccupied(NewWaiter());
        if (!ShouldProcess(replaced.ToString(), $"{(isOccupied ? "Replace with" : "Restore from")} '{backup}'"))
            return;
        if (isOccupied && !MayReplace(replaced, backup))
            return;
        ShowProgress(session, "Restoring");
        folder.Restore(session, mayReplace: isOccupied, NewWaiter());
    }

    private void RequireSound(ISession session, RdbDatabase backup)
    {
        ShowProgress(session, "Testing the backup");
        if (session.FindProblems() is [string first, ..])
            throw new EngineException(ErrorKind.DatabaseCorrupt, $"The backup '{backup}' was not restored, because it is damaged. {first}")
            {
                Outcome = Outcomes.NothingChanged,
                Remedy = "Restore an older backup, or the copy that Repair-RdbDatabase makes of this one.",
            };
    }

    /// <summary>A default that gives -Force to every command was not meant for this one.</summary>
    private bool MayReplace(RdbDatabase replaced, RdbDatabase backup)
    {
        if ((Force && !Defaults.GaveToAllCommands(nameof(Force))) || WasTyped("Confirm"))
            return true;
        try
        {
            return ShouldContinue($"All that '{replaced}' holds now is lost, and replaced with '{backup}'. Go on?", "Replace the database");
        }
        catch (Exception error) when (error is PSInvalidOperationException or HostException)
        {
            throw new EngineException(
                ErrorKind.DatabaseExists,
                $"There is a database at '{replaced}', and nobody to ask about replacing it."
            )
            {
                Outcome = Outcomes.NothingChanged,
                Remedy = "Give -Force to replace it.",
            };
        }
    }
}
