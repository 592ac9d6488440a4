using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Remove, "RdbDatabase", SupportsShouldProcess = true, ConfirmImpact = ConfirmImpact.High)]
[OutputType(typeof(void))]
public sealed class RemoveRdbDatabaseCommand : RdbCommand
{
    // Never the default database: an empty variable must not delete anything.
    [Parameter(Mandatory = true, Position = 0)]
    [Alias("Database")]
    [ValidateNotNullOrEmpty]
    public object Path { get; set; } = "";

    [Parameter]
    public SwitchParameter IfExists { get; set; }

    private protected override object? Subject => Path;

    private protected override void Run()
    {
        RunspaceState state = RunspaceState.Current;
        RdbDatabase named = state.Resolve(Path, SessionState).Reachable();
        named.RequireWritable();
        IStore store = Connect(named);
        state.Transactions.RequireNone(store, named, "Remove");
        if (!ShouldProcess(named.ToString(), "Remove the database and all its tables"))
        {
            state.HasSkippedWork = true;
            return;
        }

        if (!store.Remove(NewWaiter()) && !IfExists)
            throw new EngineException(ErrorKind.DatabaseNotFound, $"There is no database at '{named}'.")
            {
                Remedy = "Check the path, or give -IfExists.",
            };
        state.Close(named.IsInMemory ? [named] : [named, .. state.Handles.FindAll(named.IsSameAs)], bringsBackDefault: false);
    }
}
