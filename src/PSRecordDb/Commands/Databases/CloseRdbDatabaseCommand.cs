using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Close, "RdbDatabase")]
[OutputType(typeof(void))]
public sealed class CloseRdbDatabaseCommand : RdbCommand
{
    [Parameter(Position = 0, ValueFromPipeline = true)]
    [ValidateNotNullOrEmpty]
    public object? Database { get; set; }

    private protected override bool TakesPipedInput => !WasGiven(nameof(Database));

    private protected override void Process()
    {
        using IDisposable? patience = WaitForHeldFiles();
        RunspaceState state = RunspaceState.Current;
        if ((Database is null ? state.LastOpened : state.Resolve(Database, SessionState)) is not { WasClosed: false } named)
            return;
        Database database = Own(named.Connect());
        if (state.TransactionOn(database) is not null)
        {
            throw new EngineException(
                ErrorKind.DatabaseBusy,
                $"The database '{named}' is in a transaction. Close it after Use-RdbTransaction has ended."
            );
        }

        foreach (RdbDatabase handle in named.IsOpen ? [named] : state.Handles.FindAll(named.IsSameAs))
            handle.Dispose();
        state.Handles.RemoveAll(handle => !handle.IsOpen);
        Disown(database);
        WarnOfFailedCheckpoint(database);
    }

    private protected override void Run() { }
}
