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

    public List<TabExpansion.Layer> CompletionLayers { get; } = [];

    /// <summary>A script that runs under -WhatIf has left something undone, which its later steps may need.</summary>
    public bool HasSkippedWork { get; set; }

    public OpenTransactions Transactions { get; } = new();

    public RdbDatabase? Default => Transactions.InnermostHandle ?? LastOpened;

    public void SuspendDefault()
    {
        _defaults.RemoveAll(handle => handle is null or { WasClosed: true });
        if (_defaults.Count == MostDefaults)
            _defaults.RemoveAt(0);
        _defaults.Add(null);
    }

    /// <param name="bringsBackDefault">If the default is among them, the one before it takes its place.</param>
    public void Close(List<RdbDatabase> handles, bool bringsBackDefault)
    {
        bool losesDefault = LastOpened is { } current && handles.Contains(current);
        handles.ForEach(handle => handle.Dispose());
        Handles.RemoveAll(handle => !handle.IsOpen);
        if (losesDefault && !bringsBackDefault)
            SuspendDefault();
    }

    public void MakeDefault(RdbDatabase handle) => _defaults[^1] = handle;

    /// <summary>The database that a -Database argument names, or else the one that its absence implies.</summary>
    public RdbDatabase Resolve(object? argument, SessionState session, RdbDatabase? piped = null) =>
        (argument is PSObject wrapper ? wrapper.BaseObject : argument) switch
        {
            RdbDatabase handle => handle,
            _ when argument is PSObject sent && sent.TypeNames.Contains("Deserialized." + typeof(RdbDatabase).FullName) => Revive(
                sent,
                session
            ),
            string path => RdbDatabase.At(Paths.Folder(session, path)),
            FileSystemInfo folder => RdbDatabase.At(Paths.Folder(session, folder.FullName)),
            PathInfo location => RdbDatabase.At(Paths.Folder(session, location.Path)),
            null => piped?.Reachable() ?? Default ?? throw NoDatabase("No database is open in this runspace."),
            var other => throw NoDatabase($"A {other.GetType().Name} is not a database."),
        };

    /// <summary>A handle that has come from another process stands for its path.</summary>
    private static RdbDatabase Revive(PSObject sent, SessionState session) =>
        sent.Properties[nameof(RdbDatabase.Path)]?.Value is string path
            ? RdbDatabase.At(Paths.Folder(session, path), sent.Properties[nameof(RdbDatabase.IsReadOnly)]?.Value is true)
            : throw NoDatabase("A database in memory cannot be used from another process.");

    private static EngineException NoDatabase(string problem) =>
        new(
            ErrorKind.DatabaseNotFound,
            $"{problem} Give -Database a folder path or what Open-RdbDatabase returned, or call Open-RdbDatabase first."
        );
}
