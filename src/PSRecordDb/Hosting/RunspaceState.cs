using System.Management.Automation;
using System.Management.Automation.Runspaces;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine;

namespace PSRecordDb.Hosting;

/// <summary>What the module remembers for each runspace.</summary>
internal sealed class RunspaceState
{
    private static readonly ConditionalWeakTable<Runspace, RunspaceState> States = new();

    // A script that never closes its databases in memory must not keep them all alive.
    private const int MostDefaults = 16;
    private readonly List<RdbDatabase?> _defaults = [];

    public static RunspaceState Current => States.GetOrCreateValue(Runspace.DefaultRunspace);

    /// <summary>The last that was opened as a default and is still open. None after an attempt to open one has failed.</summary>
    public RdbDatabase? LastOpened => _defaults.FindLast(handle => handle is not { WasClosed: true });

    /// <summary>Handles on folders, so that they can be closed by path.</summary>
    public List<RdbDatabase> Handles { get; } = [];

    /// <summary>The type names that <see cref="TableViews"/> has dealt with.</summary>
    public HashSet<string> ViewsOffered { get; } = [];

    public OpenTransactions Transactions { get; } = new();

    public RdbDatabase? Default => Transactions.InnermostHandle ?? LastOpened;

    public void SuspendDefault()
    {
        _defaults.RemoveAll(handle => handle is null or { WasClosed: true });
        if (_defaults.Count == MostDefaults)
            _defaults.RemoveAt(0);
        _defaults.Add(null);
    }

    public void MakeDefault(RdbDatabase handle) => _defaults[^1] = handle;

    /// <summary>The database that a -Database argument names, or else the one that its absence implies.</summary>
    public RdbDatabase Resolve(object? argument, SessionState session, RdbDatabase? piped = null) =>
        (argument is PSObject wrapper ? wrapper.BaseObject : argument) switch
        {
            RdbDatabase handle => handle,
            string path => RdbDatabase.At(Paths.Folder(session, path)),
            FileSystemInfo folder => RdbDatabase.At(Paths.Folder(session, folder.FullName)),
            PathInfo location => RdbDatabase.At(Paths.Folder(session, location.Path)),
            null => piped?.Reachable() ?? Default ?? throw NoDatabase("No database is open in this runspace."),
            var other => throw NoDatabase($"A {other.GetType().Name} is not a database."),
        };

    private static EngineException NoDatabase(string problem) =>
        new(
            ErrorKind.DatabaseNotFound,
            $"{problem} Give -Database a folder path or what Open-RdbDatabase returned, or call Open-RdbDatabase first."
        );
}
