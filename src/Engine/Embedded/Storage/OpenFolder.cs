using PSRecordDb.Engine.Files;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>The open files of a database and what is known of its log. The store's gate guards all of it.</summary>
internal sealed class OpenFolder(IFolder files, ResumableFile log, StoreOptions options) : IDisposable
{
    private readonly Stack<WriteLock> _idleWriteLocks = new();
    private IFileLock? _readLock;
    private IFileLock? _commitProbe;
    private LogWriter? _writer;
    private bool _searchedForLoss;
    private bool _holdsDatabase;

    public IFolder Files => files;

    public ResumableFile Log => log;

    public LogReader Reader { get; } = new(files, log);

    public LogWriter Writer => _writer ??= new(log, files.OpenLock(FileNames.CommitLock), HasOwnHeader);
    public TableFiles Tables => field ??= new(files, options.OpenFiles, RequireInPlace);

    public PageCache Cache { get; } = new(options.CachePages);

    public LogIndex Index { get; private set; } = (options.RemembersLongLogs ? LongLogs.Take(files.Location) : null) ?? new(0, 0);

    /// <summary>The index lacks commits that this process made itself.</summary>
    public bool HasLostTrack { get; private set; }

    public IFileLock ReadLock => _readLock ??= files.OpenLock(FileNames.ReadLock);

    public static EngineException Replaced(IFolder files) =>
        new(ErrorKind.IOFailure, $"The files in '{files.Location}' were deleted or replaced while they were in use.")
        {
            Outcome = Outcomes.NothingChanged,
            Remedy = "Run the command again.",
        };

    /// <summary>The error for a folder with tables but no log, or null if it has no tables.</summary>
    public static EngineException? MissingLog(IFolder files) =>
        !HasTables(files) ? null : files.LogDamage("the file is missing, and with it any commits that were only there");

    /// <summary>
    /// Takes in new commits. False if a reader must try again, because the newest one may not be durable yet.
    /// </summary>
    /// <param name="mustReach">The end of the log at the reader's first try; it need not wait for later commits.</param>
    public bool CatchUp(bool othersAreReading, bool isWriter, ref int mustReach)
    {
        FollowHeader(othersAreReading);
        if (Reader.ReadNewCommits(Index) is { } frames)
        {
            int end = Index.Count + frames.Count;
            if (mustReach < 0)
                mustReach = end;
            bool settled = isWriter || (NobodyIsCommitting() && Reader.EndsWith(end, frames[^1].Chain));
            int count = settled ? frames.Count : FramesBeforeLastCommit(frames);
            Add(frames, count);
            if (!settled && Index.Count < Math.Min(mustReach, end))
                return false;
        }

        if (!_searchedForLoss)
            Reader.RefuseLostCommits(Index);
        _searchedForLoss = true;
        HasLostTrack = false;
        return true;
    }

    /// <summary>False until the commit that creates the catalog. Header pages reach files only through the log.</summary>
    public bool HoldsDatabase() =>
        _holdsDatabase =
            _holdsDatabase
            || Index.Find(Page.Address(FileNames.FirstFileId, Page.Header), Index.Count) >= 0
            || TableFiles.PeekHeader(files, FileNames.FirstFileId).HasSignature
            || HasTables(files);

    /// <summary>Notes the first so many frames. If that fails halfway, the next transaction reads the log from its start.</summary>
    public void Add(List<Frame> frames, int count)
    {
        var blank = new LogIndex(Index.DatabaseId, Index.Salt);
        try
        {
            for (int i = 0; i < count; i++)
            {
                Cache.Remove(PageCache.Key(frames[i].Address, Index.Find(frames[i].Address, Index.Count)));
                Index.Add(frames[i]);
            }
        }
        catch (OutOfMemoryException)
        {
            Index = blank;
            HasLostTrack = true;
            throw;
        }
    }

    /// <summary>Proves that the folder has been neither moved nor emptied, and that no other database was copied over it.</summary>
    public void RequireInPlace()
    {
        if (!log.IsInPlace || !HasOwnHeader())
            throw Replaced(files);
    }

    /// <summary>For the holder of the write lock, under whom the log cannot change: nor was an older copy of it put back.</summary>
    public void RequireUnchanged()
    {
        RequireInPlace();
        if (!Reader.EndsWith(Index.Count, Index.Chain))
            throw Replaced(files);
    }

    /// <param name="reader">In place of the one that all threads share.</param>
    public void ReadFromLog(int frame, uint checksum, ulong databaseId, long address, Span<byte> page, LogReader? reader = null)
    {
        try
        {
            (reader ?? Reader).ReadPage(frame, checksum, databaseId, address, page);
        }
        catch (EngineException)
        {
            RequireInPlace();
            throw;
        }
    }

    /// <summary>
    /// Between transactions, lets go of the files where that matters. What is known of the log stays, and is checked at the
    /// next.
    /// </summary>
    public void Rest()
    {
        if (files.MayStayOpen)
            return;
        Tables.CloseAll();
        log.Dispose();
    }

    /// <summary>False if the log has gone, or has no salt to know it again by.</summary>
    public bool TryResume() => log.IsOpen ? log.IsInPlace : Index.Salt != 0 && log.TryResume();

    public WriteLock TakeWriteLock() => _idleWriteLocks.Count > 0 ? _idleWriteLocks.Pop() : new WriteLock(files);

    public void KeepForLater(WriteLock writeLock) => _idleWriteLocks.Push(writeLock);

    public void TryCheckpoint(long longestLog)
    {
        if (HasLostTrack || (Index.Count == 0 && log.Length <= longestLog) || !ReadLock.TryLock(exclusive: true))
            return;
        try
        {
            RequireUnchanged();
            Writer.SecureLastCommit(Index);
            Checkpoint.Run(this);
            RequireUnchanged();
            Index = Writer.Restart(Index.DatabaseId, longestLog);
            Cache.Clear();
        }
        finally
        {
            ReadLock.Unlock();
        }
    }

    public void Dispose()
    {
        if (options.RemembersLongLogs)
            LongLogs.Keep(files.Location, Index);
        Tables.CloseAll();
        _writer?.Dispose();
        _commitProbe?.Dispose();
        _readLock?.Dispose();
        while (_idleWriteLocks.Count > 0)
            _idleWriteLocks.Pop().Dispose();
        log.Dispose();
        files.Dispose();
    }

    private static int FramesBeforeLastCommit(List<Frame> frames) =>
        frames.Count < 2 ? 0 : frames.FindLastIndex(frames.Count - 2, frame => frame.EndsCommit) + 1;

    private static bool HasTables(IFolder files)
    {
        return files.List().Any(name => FileNames.ParseTable(name) is int id && TableFiles.PeekHeader(files, id).Bytes.Any(b => b != 0));
    }

    private void FollowHeader(bool othersAreReading)
    {
        (ulong databaseId, long salt) = Reader.ReadHeader() ?? (IdWithoutLog(), 0);
        if (databaseId == Index.DatabaseId && salt == Index.Salt && Reader.EndsWith(Index.Count, Index.Chain))
            return;
        if (othersAreReading && databaseId == Index.DatabaseId && Index.Count == 0)
        {
            // No checkpoint can have run. An empty log has just been given its first salt.
            Index.Salt = salt;
            return;
        }

        if (othersAreReading)
            throw Replaced(files);
        if (databaseId != Index.DatabaseId || salt == 0)
            _holdsDatabase = false;
        Index = new(databaseId, salt);
        _searchedForLoss = false;
        Cache.Clear();
        Tables.CloseAll();
    }

    private bool HasOwnHeader()
    {
        if (Reader.ReadHeader() is not (ulong databaseId, long salt))
            return Index.Count == 0;
        return databaseId == Index.DatabaseId && (salt == Index.Salt || Index.Salt == 0);
    }

    private ulong IdWithoutLog() =>
        TableFiles.PeekHeader(files, FileNames.FirstFileId) is { HasSignature: true } header ? header.DatabaseId : Portable.RandomNumber();

    private bool NobodyIsCommitting()
    {
        _commitProbe ??= files.OpenLock(FileNames.CommitLock);
        if (!_commitProbe.TryLock(exclusive: false))
            return false;
        _commitProbe.Unlock();
        return true;
    }
}
