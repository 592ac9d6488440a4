using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Spilling;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>
/// One process's view of a database's files, shared by all its threads. It hands out transactions.
/// 1. A reader shares the read lock from before it looks at the log until it ends.
/// 2. A checkpoint needs the write lock, and the read lock alone. So committed pages in files never change under anyone.
/// 3. Every transaction starts by catching up with the log. Between transactions no lock is held.
/// 4. Nothing is made, deleted, committed or checkpointed before the folder has proved to be the one that was opened.
/// </summary>
internal sealed class PageStore(IFileSystem files, StoreOptions options) : IDisposable
{
    private readonly object _gate = new();

    private readonly ReaderCourtesy _courtesy = new(options.CheckpointFrames);
    private OpenFolder? _folder;
    private int _readers;
    private int _writers;
    private bool _writing;
    private bool _wrote;

    public StoreOptions Options => options;

    /// <summary>Why the last checkpoint failed. Its commits are safe in the log, so this is a warning.</summary>
    public Exception? CheckpointFailure { get; set; }

    public Scratch Scratch(CancellationToken cancellation) =>
        new(files.CreateTemporary, cancellation) { SortBytes = options.SortBytes, SpoolBytes = options.SpoolBytes };

    public ReadTransaction BeginRead(Waiter waiter)
    {
        for (int mustReach = -1; ; waiter.Pause(files.Location))
        {
            lock (_gate)
            {
                OpenFolder folder = Open();
                bool entered = false;
                try
                {
                    if (_readers == 0 && !folder.ReadLock.TryLock(exclusive: false))
                        continue;
                    if ((!_writing || folder.HasLostTrack) && !folder.CatchUp(_readers > 0, isWriter: false, ref mustReach))
                        continue;
                    if (waiter.HasTimeToSpare && _courtesy.ShouldHoldBack(folder.Index))
                        continue;
                    if (!folder.HoldsDatabase())
                        throw NotFound();
                    entered = true;
                    _readers++;
                    return new(this, new Snapshot(folder, _gate), waiter.Cancellation);
                }
                finally
                {
                    if (!entered && _readers == 0)
                        folder.ReadLock.Unlock();
                    RestIfIdle();
                }
            }
        }
    }

    /// <param name="create">Whether a missing database is welcome. The transaction then says that it is new.</param>
    public WriteTransaction BeginWrite(Waiter waiter, bool create = false)
    {
        if (create)
            PrepareFolder(ref waiter);
        WriteLock writeLock = JoinWriters();
        bool acquired = false;
        try
        {
            writeLock.Acquire(ref waiter, whileWaiting: RequireNamedLog);
            acquired = true;
            RequireNamedLog();
            lock (_gate)
            {
                OpenFolder folder = CatchUpToWrite();
                bool exists = folder.HoldsDatabase();
                if (!exists && !create)
                    throw NotFound();
                var transaction = new WriteTransaction(this, folder, new Snapshot(folder, _gate), writeLock, !exists, waiter.Cancellation);
                _writing = true;
                return transaction;
            }
        }
        catch
        {
            LeaveWriters(writeLock, acquired);
            throw;
        }
    }

    public EngineException NotFound() =>
        new(ErrorKind.DatabaseNotFound, $"There is no database at '{files.Location}'.")
        {
            Remedy = "Check the path, or make one with New-RdbDatabase or Open-RdbDatabase -Create.",
        };

    /// <summary>Closes the files unless a transaction has them. The next one opens them anew.</summary>
    public void LetGo()
    {
        lock (_gate)
        {
            if (_readers + _writers == 0)
                CloseFiles();
        }
    }

    /// <summary>Moves the log's commits on to the files if nobody is in the way. A failure is only noted, since they are safe.</summary>
    public void Checkpoint(Waiter waiter)
    {
        try
        {
            using WriteTransaction exclusion = BeginWrite(waiter);
            lock (_gate)
                TryCheckpoint(shrinkLog: true);
        }
        catch (Exception error) when (error.IsMishap())
        {
            CheckpointFailure = error;
        }
    }

    public void EndRead()
    {
        lock (_gate)
        {
            _readers--;
            if (_readers == 0)
                _folder?.ReadLock.Unlock();
            RestIfIdle();
        }
    }

    public void EndWrite(WriteLock writeLock, bool committed, bool shrinkLog)
    {
        try
        {
            lock (_gate)
            {
                _writing = false;
                _wrote |= committed;
                if (committed && (shrinkLog || _folder!.Index.Count >= options.CheckpointFrames))
                    TryCheckpoint(shrinkLog);
            }
        }
        finally
        {
            LeaveWriters(writeLock, acquired: true);
        }
    }

    /// <summary>Empties the log if this process wrote to it and nobody is in the way, and lets go of every file.</summary>
    public void Dispose()
    {
        lock (_gate)
        {
            try
            {
                if (_wrote && _folder?.TryResume() == true)
                    EmptyLog(_folder);
            }
            catch (Exception error) when (error.IsMishap())
            {
                CheckpointFailure = error;
            }
            finally
            {
                CloseFiles();
            }
        }
    }

    private OpenFolder Open()
    {
        // Someone may have deleted the folder, or put another in its place, while it stood open and idle.
        if (_folder?.TryResume() == false)
        {
            if (_readers + _writers > 0)
                throw OpenFolder.Replaced(_folder.Files);
            CloseFiles();
        }

        return _folder ??= OpenAnew();
    }

    private OpenFolder OpenAnew()
    {
        IFolder folder = files.OpenFolder() ?? throw NotFound();
        try
        {
            IFile log = folder.Open(FileNames.Log) ?? throw (OpenFolder.MissingLog(folder) ?? NotFound());
            return new(folder, new(folder, FileNames.Log, log), options);
        }
        catch
        {
            folder.Dispose();
            throw;
        }
    }

    private void RestIfIdle()
    {
        if (_readers + _writers == 0)
            _folder?.Rest();
    }

    private void RequireNamedLog()
    {
        if (!_folder!.Log.IsInPlace)
            throw OpenFolder.Replaced(_folder.Files);
    }

    private void EmptyLog(OpenFolder folder)
    {
        using WriteLock writeLock = folder.TakeWriteLock();
        if (!writeLock.TryAcquire())
            return;
        CatchUpToWrite();
        TryCheckpoint(shrinkLog: true);
    }

    private void PrepareFolder(ref Waiter waiter)
    {
        lock (_gate)
        {
            if (_folder is { Log.IsInPlace: true })
                return;
        }

        files.CreateFolder();
        using IFolder folder = files.OpenFolder() ?? throw NotFound();
        if (HasLog(folder))
            return;
        using var writeLock = new WriteLock(folder);
        writeLock.Acquire(ref waiter);
        if (HasLog(folder))
            return;
        if (OpenFolder.MissingLog(folder) is { } damage)
            throw damage;
        folder.Create(FileNames.Log).Dispose();
    }

    private static bool HasLog(IFolder folder)
    {
        using IFile? log = folder.Open(FileNames.Log);
        return log is not null;
    }

    private WriteLock JoinWriters()
    {
        lock (_gate)
        {
            try
            {
                if (!Open().Log.PrepareToWrite())
                    throw new EngineException(ErrorKind.ReadOnly, $"This account cannot write to the files in '{files.Location}'.")
                    {
                        Outcome = Outcomes.NothingChanged,
                    };
                WriteLock writeLock = _folder!.TakeWriteLock();
                _writers++;
                return writeLock;
            }
            finally
            {
                RestIfIdle();
            }
        }
    }

    private void LeaveWriters(WriteLock writeLock, bool acquired)
    {
        lock (_gate)
        {
            if (acquired)
                writeLock.Release();
            _writers--;
            _folder!.KeepForLater(writeLock);
            RestIfIdle();
        }
    }

    private OpenFolder CatchUpToWrite()
    {
        OpenFolder folder = _folder!;
        int mustReach = -1;
        folder.Writer.SettleDoubt();
        folder.CatchUp(_readers > 0, isWriter: true, ref mustReach);
        return folder;
    }

    private void TryCheckpoint(bool shrinkLog)
    {
        try
        {
            if (_readers == 0)
                _folder!.TryCheckpoint(shrinkLog ? LogFormat.HeaderSize : LogFormat.FrameOffset(2 * options.CheckpointFrames));
        }
        catch (Exception error) when (error.IsMishap())
        {
            CheckpointFailure = error;
        }
    }

    private void CloseFiles()
    {
        _folder?.Dispose();
        _folder = null;
        _wrote = false;
    }
}
