using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb;

/// <summary>What Open-RdbDatabase returns. Any number of runspaces may use one.</summary>
public sealed class RdbDatabase : IDisposable
{
    private readonly object _gate = new();
    private readonly ServerAddress? _address;
    private IStore? _open;

    private RdbDatabase(string? path, ServerAddress? address, bool isReadOnly, IStore? open)
    {
        _address = address;
        Path = address?.ToString() ?? path;
        IsReadOnly = isReadOnly;
        _open = open;
    }

    /// <summary>The folder or the address without its password, or null for a database in memory.</summary>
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
            _open?.Disconnect();
            _open?.Dispose();
            _open = null;
        }
    }

    public override string ToString() => Path ?? "(in memory)";

    /// <summary>A database by its path, with nothing held open.</summary>
    internal static RdbDatabase At(string path, bool isReadOnly = false, PSCredential? credential = null)
    {
        ServerAddress? address = ServerAddress.IsOne(path) ? ServerAddress.Parse(path) : null;
        if (credential is null)
            return new(path, address, isReadOnly, null);
        if (address is null)
            throw new EngineException(
                ErrorKind.NotSupported,
                "-Credential is for a database on a server. A folder has the file system's permissions."
            );
        return new(
            path,
            address with
            {
                User = credential.UserName,
                Password = credential.GetNetworkCredential().Password,
            },
            isReadOnly,
            null
        );
    }

    /// <summary>A handle of its own, which keeps the database open.</summary>
    internal RdbDatabase Opened(bool isReadOnly) => new(Path, _address, isReadOnly, Connect());

    internal static RdbDatabase OpenInMemory() => Over(StoreFactory.InMemory(Wildcards.Compile));

    /// <summary>Takes charge of a database that no path leads to.</summary>
    internal static RdbDatabase Over(IStore store) => new(null, null, false, store);

    /// <summary>For records and tables that outlive their handle: the path still leads to their database.</summary>
    internal RdbDatabase Reachable() => WasClosed && Path is not null ? new(Path, _address, IsReadOnly, null) : this;

    internal void RequireWritable()
    {
        if (IsReadOnly)
            throw new EngineException(ErrorKind.ReadOnly, $"The database '{this}' was opened with -ReadOnly.")
            {
                Outcome = Outcomes.NothingChanged,
            };
    }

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
            return _open?.Share()
                ?? (_address is null ? StoreFactory.At(Path!, Wildcards.Compile) : StoreFactory.At(_address, Wildcards.Compile));
        }
    }
}
