namespace PSRecordDb.Engine.Storage;

/// <summary>The open files of a database and what is known of its log. The store's gate guards all of it.</summary>
internal sealed class OpenFolder(IFileSystem files, IFile log, StoreOptions options) : IDisposable
{
    private IFileLock? _readLock,
        _commitProbe;
    private LogWriter? _writer;
    private bool _searchedForLoss,
        _holdsDatabase;

    public IFileSystem Files => files;

    public IFile Log => log;

    public LogReader Reader { get; } = new(files, log);

    public LogWriter Writer => _writer ??= new(log, files.OpenLock(FileNames.CommitLock));

    public TableFiles Tables { get; } = new(files);

    public PageCache Cache { get; } = new(options.CachePages);

    public LogIndex Index { get; private set; } = new(0, 0);

    public IFileLock ReadLock => _readLock ??= files.OpenLock(FileNames.ReadLock);

    public static EngineException Replaced(IFileSystem files) =>
        new(
            ErrorKind.IOFailure,
            $"The files in '{files.Location}' were deleted or replaced while they were in use. Run the command again."
        );

    /// <summary>The error for a folder with tables but no log, or null if it has no tables.</summary>
    public static EngineException? MissingLog(IFileSystem files) =>
        !HasTables(files)
            ? null
            : EngineException.Corrupt(
                files.Describe(FileNames.Log),
                "the file is missing, and with it any commits that were only there. If the database was closed when it went, an empty file of that name mends it"
            );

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
            int count =
                settled ? frames.Count
                : frames.Count < 2 ? 0
                : frames.FindLastIndex(frames.Count - 2, frame => frame.EndsCommit) + 1;
            for (int i = 0; i < count; i++)
                Add(frames[i]);
            if (!settled && Index.Count < Math.Min(mustReach, end))
                return false;
        }

        if (!_searchedForLoss)
            Reader.RefuseLostCommits(Index);
        return _searchedForLoss = true;
    }

    /// <summary>False until the commit that creates the catalog. Header pages reach files only through the log.</summary>
    public bool HoldsDatabase() =>
        _holdsDatabase =
            _holdsDatabase
            || Index.Find(Page.Address(FileNames.FirstFileId, Page.Header), Index.Count) >= 0
            || Tables.PeekHeader(FileNames.FirstFileId).HasSignature
            || HasTables(files);

    public void Add(Frame frame)
    {
        Cache.Remove(PageCache.Key(frame.Address, Index.Find(frame.Address, Index.Count)));
        Index.Add(frame);
    }

    public void TryCheckpoint(long longestLog)
    {
        if ((Index.Count == 0 && log.Length <= longestLog) || !ReadLock.TryLock(exclusive: true))
            return;
        try
        {
            Writer.SecureLastCommit(Index);
            Checkpoint.Run(files, Tables, Reader, Index);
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
        Tables.CloseAll();
        _writer?.Dispose();
        _commitProbe?.Dispose();
        _readLock?.Dispose();
        log.Dispose();
    }

    private static bool HasTables(IFileSystem files)
    {
        var tables = new TableFiles(files);
        return files.List().Any(name => FileNames.ParseTable(name) is int id && tables.PeekHeader(id).Bytes.Any(b => b != 0));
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

    private ulong IdWithoutLog() =>
        Tables.PeekHeader(FileNames.FirstFileId) is { HasSignature: true } header ? header.DatabaseId : Portable.RandomNumber();

    private bool NobodyIsCommitting()
    {
        _commitProbe ??= files.OpenLock(FileNames.CommitLock);
        if (!_commitProbe.TryLock(exclusive: false))
            return false;
        _commitProbe.Unlock();
        return true;
    }
}
