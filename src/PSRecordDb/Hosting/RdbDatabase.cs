using PSRecordDb.Engine;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb;

/// <summary>What Open-RdbDatabase returns. Any number of runspaces may use one.</summary>
public sealed class RdbDatabase : IDisposable
{
    private readonly object _gate = new();
    private IStore? _open;

    private RdbDatabase(string? path, bool isReadOnly, IStore? open)
    {
        Path = path;
        IsReadOnly = isReadOnly;
        _open = open;
    }

    /// <summary>The folder, or null for a database in memory.</summary>
    public string? Path { get; }

    public bool IsInMemory => Path is null;

    public bool IsReadOnly { get; }

    /// <summary>Whether it keeps files open between commands.</summary>
    public bool IsOpen => _open is not null;

    /// <summary>Gives the time of a commit, in UTC.</summary>
    internal Func<DateTime> Clock { get; set; } = static () => DateTime.UtcNow;

    internal bool WasClosed { get; private set; }

    public void Dispose()
    {
        lock (_gate)
        {
            WasClosed |= IsOpen;
            _open?.Dispose();
            _open = null;
        }
    }

    public override string ToString() => Path ?? "(in memory)";

    /// <summary>A database by its path, with nothing held open.</summary>
    internal static RdbDatabase At(string path, bool isReadOnly = false) => new(path, isReadOnly, null);

    internal static RdbDatabase OpenAt(string path, bool isReadOnly) => new(path, isReadOnly, StoreFactory.At(path, Wildcards.Compile));

    internal static RdbDatabase OpenInMemory() => Over(StoreFactory.InMemory(Wildcards.Compile));

    /// <summary>Takes charge of a database that no path leads to.</summary>
    internal static RdbDatabase Over(IStore store) => new(null, false, store);

    /// <summary>For records and tables that outlive their handle: the path still leads to their database.</summary>
    internal RdbDatabase Reachable() => WasClosed && Path is not null ? At(Path, IsReadOnly) : this;

    internal bool IsSameAs(RdbDatabase other) => other == this || (Path is not null && Portable.PathComparer.Equals(Path, other.Path));

    /// <summary>The caller disposes the result.</summary>
    internal IStore Connect()
    {
        lock (_gate)
        {
            if (WasClosed)
                throw new EngineException(ErrorKind.DatabaseNotFound, $"The database '{this}' has been closed.")
                {
                    Remedy = "Open it again with Open-RdbDatabase, or give its path to -Database.",
                };
            return _open?.Share() ?? StoreFactory.At(Path!, Wildcards.Compile);
        }
    }
}
