using System.Management.Automation;
using System.Management.Automation.Runspaces;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Tables;

namespace PSRecordDb.Hosting;

internal sealed record OpenTransaction(RdbDatabase Handle, Database Database, WriteSession Session)
{
    /// <summary>What to take back outside the database if it is rolled back.</summary>
    public List<Action> Undoers { get; } = [];
}

/// <summary>What the module remembers for each runspace.</summary>
internal sealed class RunspaceState
{
    private static readonly ConditionalWeakTable<Runspace, RunspaceState> States = new();

    public static RunspaceState Current => States.GetOrCreateValue(Runspace.DefaultRunspace);

    public RdbDatabase? LastOpened { get; set; }

    /// <summary>Handles on folders, so that they can be closed by path.</summary>
    public List<RdbDatabase> Handles { get; } = [];

    /// <summary>Those of Use-RdbTransaction, the innermost last.</summary>
    public List<OpenTransaction> Transactions { get; } = [];

    /// <summary>Databases on which a command is in the middle of its work, and may be running a user's script block.</summary>
    public List<Database> AtWork { get; } = [];

    /// <summary>The type names that <see cref="TableViews"/> has dealt with.</summary>
    public HashSet<string> ViewsOffered { get; } = [];

    public RdbDatabase? Default =>
        Transactions.Count > 0 ? Transactions[^1].Handle
        : LastOpened is { WasClosed: false } last ? last
        : null;

    public OpenTransaction? InnermostOn(Database database) =>
        Transactions.Count == 0 ? null : Transactions.FindLast(open => open.Database == database);

    public WriteSession? TransactionOn(Database database) => InnermostOn(database)?.Session;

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
