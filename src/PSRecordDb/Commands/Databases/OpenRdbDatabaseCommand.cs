using System.Management.Automation;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Open, "RdbDatabase", DefaultParameterSetName = FolderSet, SupportsShouldProcess = true)]
[OutputType(typeof(RdbDatabase))]
public sealed class OpenRdbDatabaseCommand : RdbCommand
{
    private const string FolderSet = "Path";
    private const string MemorySet = "InMemory";

    [Parameter(Mandatory = true, Position = 0, ParameterSetName = FolderSet)]
    public string Path { get; set; } = "";

    [Parameter(ParameterSetName = FolderSet)]
    [Alias("C", "Cr", "Cre")]
    public SwitchParameter Create { get; set; }

    [Parameter(ParameterSetName = FolderSet)]
    public SwitchParameter ReadOnly { get; set; }

    [Parameter(ParameterSetName = FolderSet)]
    [ValidateNotNull]
    [Credential]
    public PSCredential? Credential { get; set; }

    [Parameter(Mandatory = true, ParameterSetName = MemorySet)]
    public SwitchParameter InMemory { get; set; }

    [Parameter]
    public SwitchParameter NoDefault { get; set; }

    private protected override object? Subject => Path;

    private protected override void Run()
    {
        PSCredential? credential = WasTyped(nameof(Credential)) || ServerAddress.IsOne(Path) ? Credential : null;
        RdbDatabase? named =
            ParameterSetName == MemorySet ? null : RdbDatabase.At(Paths.Folder(SessionState, Path), credential: credential);
        RunspaceState state = RunspaceState.Current;

        // After a failure, commands must not fall back on the database that was opened before.
        if (!NoDefault)
            state.SuspendDefault();
        if (named is not null && !Prepare(Connect(named)))
        {
            if (!IsWhatIf)
                return;
            state.HasSkippedWork = true;
            named = null; // An empty stand-in lets the rest of the script say what it would do.
        }

        RdbDatabase handle = named is null ? RdbDatabase.OpenInMemory() : named.Opened(ReadOnly);
        if (named is null)
            Connect(handle).CreateIfMissing(NewWaiter());
        else
            state.Handles.Add(handle);
        if (!NoDefault)
            state.MakeDefault(handle);
        WriteObject(handle);
    }

    private bool Prepare(IStore store)
    {
        if (Create && !ReadOnly && !store.Exists(NewWaiter()))
        {
            if (!ShouldProcess(store.Location, "Create database"))
                return false;
            store.CreateIfMissing(NewWaiter());
        }

        // Reading the catalog makes a missing or damaged database fail here, and not in the next command. A server has
        // read it by now, and asking for all its tables would wait for any that is being altered.
        using ISession session = store.BeginRead(NewWaiter());
        if (!session.IsRemote)
            _ = session.Schemas.Tables;
        return true;
    }
}
