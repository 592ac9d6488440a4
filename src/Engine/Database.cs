using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Filters;
using PSRecordDb.Engine.Storage;
using PSRecordDb.Engine.Tables;

namespace PSRecordDb.Engine;

/// <summary>
/// The entrance to the engine. All users of one folder in a process share one instance, and with it the cache and the
/// index of the log. The last to let go closes the files.
/// </summary>
internal sealed class Database(IFileSystem files, WildcardFactory wildcards, StoreOptions? options = null) : IDisposable
{
    private static readonly Dictionary<string, Database> Shared = new(Portable.PathComparer);
    private readonly Store _store = new(files, options ?? StoreOptions.Default);
    private readonly CatalogCache _catalog = new();
    private int _users = 1;
    private bool _isShared;

    public string Location => files.Location;

    /// <summary>Touches no file yet.</summary>
    /// <param name="folder">A full path.</param>
    public static Database At(string folder, WildcardFactory wildcards)
    {
        lock (Shared)
        {
            return Shared.TryGetValue(folder, out Database? open)
                ? open.Share()
                : Shared[folder] = new(new DiskFileSystem(folder), wildcards) { _isShared = true };
        }
    }

    /// <summary>Counts another user, who must dispose it too.</summary>
    public Database Share()
    {
        lock (Shared)
            _users++;
        return this;
    }

    public Scratch Scratch(CancellationToken cancellation) => new(files.CreateTemporary, _store.Options, cancellation);

    public Session BeginRead(Waiter waiter) => new(_store.BeginRead(waiter), _catalog, wildcards);

    /// <param name="create">Makes the database if it is missing, as part of this transaction.</param>
    public WriteSession BeginWrite(Waiter waiter, bool create = false)
    {
        WriteTransaction transaction = _store.BeginWrite(waiter, create);
        try
        {
            if (transaction.IsNewDatabase)
                CatalogWriter.Create(transaction);
            return new(transaction, _catalog, wildcards);
        }
        catch
        {
            transaction.Dispose();
            throw;
        }
    }

    public bool Exists(Waiter waiter)
    {
        try
        {
            BeginRead(waiter).Dispose();
            return true;
        }
        catch (EngineException error) when (error.Kind == ErrorKind.DatabaseNotFound)
        {
            return false;
        }
    }

    /// <summary>False if it was there already. Only making it waits for other writers.</summary>
    public bool CreateIfMissing(Waiter waiter)
    {
        if (Exists(waiter))
            return false;
        using WriteSession session = BeginWrite(waiter, create: true);
        session.Commit();
        return session.Transaction.IsNewDatabase;
    }

    /// <summary>Becomes a copy of what another database's session sees.</summary>
    public void RestoreFrom(Session source, Waiter waiter)
    {
        using WriteTransaction transaction = _store.BeginWrite(waiter, create: true);
        if (!transaction.IsNewDatabase)
            throw AlreadyExists();
        source.CopyTo(transaction);
    }

    public EngineException AlreadyExists() =>
        new(ErrorKind.DatabaseExists, $"There is already a database at '{Location}'. Nothing was changed. Choose another folder.");

    /// <summary>Why a checkpoint failed since this was last asked, if one did.</summary>
    public Exception? TakeCheckpointFailure()
    {
        Exception? failure = _store.CheckpointFailure;
        if (failure is not null)
            _store.CheckpointFailure = null;
        return failure;
    }

    public void Dispose()
    {
        lock (Shared)
        {
            if (--_users > 0)
                return;
            if (_isShared)
                Shared.Remove(Location);
        }

        _store.Dispose();
    }
}
