using PSRecordDb.Engine.Embedded.Catalog;
using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Embedded.Repair;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Embedded.Upkeep;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Embedded;

/// <summary>
/// A database in a folder of paged files. All users of one folder in a process share one instance, and with it the cache
/// and the index of the log. The last to let go closes the files.
/// </summary>
internal sealed class EmbeddedStore(IFileSystem files, WildcardFactory wildcards, StoreOptions? options = null) : IStore, IRecoverableStore
{
    private static readonly Dictionary<string, EmbeddedStore> Shared = new(Portable.PathComparer);
    private readonly PageStore _pages = new(files, options ?? StoreOptions.Default);
    private readonly CatalogCache _catalog = new();
    private int _users = 1;
    private bool _isShared;

    public string Location => files.Location;

    public bool HasFiles
    {
        get
        {
            using IFolder? folder = files.OpenFolder();
            return folder?.HasDatabaseFiles() == true;
        }
    }

    /// <summary>Touches no file yet.</summary>
    /// <param name="folder">A full path.</param>
    public static IStore At(string folder, WildcardFactory wildcards)
    {
        lock (Shared)
        {
            if (Shared.TryGetValue(folder, out EmbeddedStore? open))
                return open.Share();
            var store = new EmbeddedStore(new DiskFileSystem(folder), wildcards, new() { RemembersLongLogs = true }) { _isShared = true };
            Shared.Add(folder, store);
            return store;
        }
    }

    public IStore Share()
    {
        lock (Shared)
            _users++;
        return this;
    }

    public ISession BeginRead(Waiter waiter, string? table = null) =>
        new EmbeddedSession(new(_pages.BeginRead(waiter), _catalog, wildcards));

    public ISession? TryBeginGlance(Waiter waiter) => null;

    public bool IsSameAs(IStore other, CancellationToken cancellation) => other == this;

    public IWriteSession BeginWrite(Waiter waiter, bool create = false, string? table = null)
    {
        WriteTransaction transaction = BeginWritingPages(waiter, create);
        try
        {
            if (transaction.IsNewDatabase)
                CatalogWriter.Create(transaction);
            return new EmbeddedWriteSession(transaction, _catalog, wildcards);
        }
        catch
        {
            transaction.Dispose();
            throw;
        }
    }

    /// <summary>Below the seam: a new database has not even a catalog.</summary>
    public WriteTransaction BeginWritingPages(Waiter waiter, bool create) => _pages.BeginWrite(waiter, create);

    public bool Remove(Waiter waiter) => Removal.Run(files, waiter, _pages.LetGo);

    public List<RecoveredTable> Salvage(IWriteSession target, IReadOnlyList<TableSchema> backup, Waiter waiter)
    {
        StoredTables tables = ((EmbeddedSession)target).Tables;
        using IFolder folder = files.OpenFolder() ?? throw _pages.NotFound();
        using var writeLock = new WriteLock(folder);
        writeLock.Acquire(ref waiter);
        using var damaged = new DamagedFolder(folder, tables.Transaction);
        return new Repairer(damaged, tables, (WriteTransaction)tables.Transaction).Run(backup);
    }

    public void Restore(ISession backup, bool mayReplace, Waiter waiter)
    {
        using (WriteTransaction? transaction = TryBeginOnSoundLog(waiter))
        {
            if (!mayReplace && transaction?.IsNewDatabase != true)
                throw this.AlreadyExists();
            if (transaction is not null)
            {
                Copy(transaction);
                return;
            }
        }

        LogReplacement.Run(
            files,
            waiter,
            withNewLog =>
            {
                using var pages = new PageStore(withNewLog, _pages.Options with { RemembersLongLogs = false });
                using WriteTransaction transaction = pages.BeginWrite(waiter, create: true);
                Copy(transaction);
            }
        );
        _pages.Checkpoint(waiter);

        void Copy(WriteTransaction transaction)
        {
            if (transaction.IsNewDatabase)
                Backup.CopyTo(((EmbeddedSession)backup).Tables, transaction);
            else
                Backup.CopyOver(((EmbeddedSession)backup).Tables, new(transaction, new(), wildcards), transaction);
        }
    }

    public void Disconnect() { }

    public Scratch Scratch(CancellationToken cancellation) => _pages.Scratch(cancellation);

    public string? TakeWarning()
    {
        if (_pages.CheckpointFailure is not { } failure)
            return null;
        _pages.CheckpointFailure = null;
        return $"The changes are safe in the log of '{Location}', but could not be moved on to the table files yet: {failure.Message}";
    }

    public void Dispose()
    {
        lock (Shared)
        {
            _users--;
            if (_users > 0)
                return;
            if (_isShared)
                Shared.Remove(Location);
        }

        _pages.Dispose();
    }

    /// <summary>Null if the log is damaged or missing, so that a commit cannot be added to it.</summary>
    private WriteTransaction? TryBeginOnSoundLog(Waiter waiter)
    {
        WriteTransaction? transaction = null;
        try
        {
            transaction = _pages.BeginWrite(waiter, create: true);
            transaction.VerifyLog();
            return transaction;
        }
        catch (Exception error)
        {
            transaction?.Dispose();
            if (error is not EngineException { Kind: ErrorKind.DatabaseCorrupt })
                throw;
            return null;
        }
    }
}
