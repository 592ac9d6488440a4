using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Close, "RdbDatabase")]
[OutputType(typeof(void))]
public sealed class CloseRdbDatabaseCommand : RdbCommand
{
    [Parameter(Position = 0, ValueFromPipeline = true)]
    [ValidateNotNullOrEmpty]
    public object? Database { get; set; }

    private protected override void Begin() => TakePipedInputIf(!WasGiven(nameof(Database)));

    private protected override void Process()
    {
        using IDisposable? patience = WaitForHeldFiles();
        RunspaceState state = RunspaceState.Current;
        RdbDatabase? named = Database is null ? state.LastOpened : state.Resolve(Database, SessionState);
        if (named is null || named.WasClosed)
            return;
        IStore store = Connect(named);
        state.Transactions.RequireNone(store, named, "Close");
        state.Close(named.IsOpen ? [named] : state.Handles.FindAll(named.IsSameAs), bringsBackDefault: true);
        Disconnect(store);
    }

    private protected override void Run() { }
}
