using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>
/// Changes that nobody else sees until <see cref="Commit"/>. Disposing without a commit undoes them. It owns all that
/// they consist of: the changed files, their pages in memory, the savepoints, and the files that were made and dropped.
/// </summary>
internal sealed class WriteTransaction : Transaction
{
    private readonly OpenFolder _folder;
    private readonly WriteLock _writeLock;
    private readonly PageMemory _memory;
    private readonly DirectWrites _direct;
    private readonly FileChanges _files;
    private readonly Savepoints _savepoints;
    private bool _shrinksLog;
    private bool _committed;
    private Exception? _failure;

    public WriteTransaction(
        PageStore store,
        OpenFolder folder,
        Snapshot snapshot,
        WriteLock writeLock,
        bool isNewDatabase,
        CancellationToken cancellation
    )
        : base(store, snapshot, cancellation)
    {
        _folder = folder;
        _writeLock = writeLock;
        _memory = new(store);
        _direct = new(folder, snapshot.DatabaseId, store.Options);
        _files = new(DeleteCreatedFile);
        _savepoints = new(_memory, _files);
        IsNewDatabase = isNewDatabase;
    }

    public bool IsNewDatabase { get; }

    private IEnumerable<WritableFile> Files => Opened.Values.Cast<WritableFile>();

    public WritableFile Edit(int fileId) => (WritableFile)Open(fileId);

    public WritableFile CreateFile(int fileId)
    {
        _files.Created.Add(fileId);
        _folder.Tables.Create(fileId);
        WritableFile file = NewFile(fileId, FileHeader.Create(DatabaseId, fileId));
        Opened[fileId] = file;
        file.EditHeader();
        return file;
    }

    /// <summary>Gives a file no pages, without reading those that it has. It may be damaged or missing.</summary>
    public WritableFile EmptyFile(int fileId)
    {
        var header = FileHeader.Create(DatabaseId, fileId);
        FileHeader old = TableFiles.PeekHeader(_folder.Files, fileId);
        if (Page.IsIntact(old.Bytes, DatabaseId, Page.Address(fileId, Page.Header)))
            header.PageWrites = old.PagesEverWritten;
        var file = new WritableFile(this, _memory, _savepoints, _direct, fileId, header) { Overwrites = true };
        Opened[fileId] = file;
        file.EditHeader();
        return file;
    }

    /// <summary>Every file that the folder or the log has, each with one more than the highest of its pages in the log.</summary>
    public Dictionary<int, int> ListFiles()
    {
        Dictionary<int, int> files = _folder.Files.List().Select(FileNames.ParseTable).OfType<int>().ToDictionary(id => id, _ => 0);
        foreach (long address in Snapshot.Index.SortedAddresses())
            files[Page.FileOf(address)] = Page.NumberOf(address) + 1;
        foreach (int fileId in Snapshot.Index.DroppedFiles)
            files[fileId] = 0;
        return files;
    }

    /// <summary>The file is deleted by the next checkpoint, when no reader can need it.</summary>
    public void DropFile(int fileId)
    {
        _files.Dropped.Add(fileId);
        ShrinkLogAfterCommit();
    }

    /// <summary>Asks for a checkpoint right after the commit, to give disk space back.</summary>
    public void ShrinkLogAfterCommit() => _shrinksLog = true;

    /// <summary>Deletes the files of tables whose creation was cut off by a crash.</summary>
    public void DeleteFilesFrom(int firstUnusedId)
    {
        foreach (string name in _folder.Files.List())
        {
            if (FileNames.ParseTable(name) is int id && id >= firstUnusedId)
                _folder.Tables.Delete(id);
        }
    }

    /// <summary>Runs a step that, if it throws, undoes only itself.</summary>
    public T Atomically<T>(Func<T> step)
    {
        RequireSound();
        _savepoints.Begin();
        try
        {
            T result = step();
            _savepoints.Release();
            return result;
        }
        catch
        {
            TryUndoStep();
            throw;
        }
        finally
        {
            _savepoints.End();
        }
    }

    /// <param name="isLive">Whether a file still belongs to a table, and so can take its count of pages read.</param>
    public void Commit(Func<int, bool> isLive)
    {
        RequireSound();
        Cancellation.ThrowIfCancellationRequested();
        _folder.RequireUnchanged();

        // Also when nothing has changed: the command may have found its work done by that commit.
        _folder.Writer.SecureLastCommit(Snapshot.Index);
        if (_files.Dropped.Count == 0 && ChangedFiles().Count == 0)
            return;
        AddReadCounts(isLive);
        List<WritableFile> changed = ChangedFiles();
        foreach (WritableFile file in changed)
            file.BypassLog();
        _direct.Sync();
        if (_files.Created.Count > 0)
            _folder.Files.Sync();
        if (_files.Created.Count > 0 || changed.Exists(file => file.HasBypassedLog))
            _folder.RequireUnchanged();
        List<Frame> frames = WriteLog(changed);
        _committed = true;
        Snapshot.Publish(frames, PageInMemory);
    }

    public override void RequireSound()
    {
        if ((_failure ?? _direct.SyncFailure) is { } failure)
            throw new EngineException(
                failure is OutOfMemoryException ? ErrorKind.LimitExceeded : ErrorKind.IOFailure,
                $"The transaction cannot go on, since a failed step could not be undone: {failure.Message}",
                failure
            );
    }

    [MethodImpl(Portable.Inline)]
    public void Relieve()
    {
        if (_memory.IsFull)
            Evict();
    }

    protected override PagedFile Wrap(int fileId, FileHeader header) => NewFile(fileId, header);

    protected override void End()
    {
        try
        {
            _memory.Dispose();
            _direct.Dispose();
            if (!_committed)
                TidyUp();
        }
        catch (Exception error) when (error.IsMishap())
        {
            // What is left lies outside the committed pages, and a later writer overwrites it.
        }
        finally
        {
            _direct.Dispose();
            Store.EndWrite(_writeLock, _committed, _shrinksLog);
        }
    }

    private byte[]? PageInMemory(long address)
    {
        int fileId = Page.FileOf(address);
        return _files.Dropped.Contains(fileId) ? null : Edit(fileId).InMemory(Page.NumberOf(address));
    }

    private List<WritableFile> ChangedFiles()
    {
        List<WritableFile> changed = [];
        foreach (PagedFile file in Opened.Values)
        {
            if (file is WritableFile { IsChanged: true } writable && !_files.Dropped.Contains(file.Id))
                changed.Add(writable);
        }

        return changed;
    }

    private void Evict()
    {
        foreach (WritableFile file in Files)
            file.Evict();
        _memory.NoteEviction();
    }

    private WritableFile NewFile(int fileId, FileHeader header) => new(this, _memory, _savepoints, _direct, fileId, header);

    private void TryUndoStep()
    {
        try
        {
            _savepoints.Undo();
        }
        catch (Exception error) when (error.IsMishap())
        {
            _failure = error;
        }
    }

    private void DeleteCreatedFile(int fileId)
    {
        Opened.Remove(fileId);
        _direct.Forget(fileId);
        _folder.Tables.Delete(fileId);
    }

    private void AddReadCounts(Func<int, bool> isLive)
    {
        foreach (PagedFile file in Opened.Values)
        {
            ReadCounts.Add(DatabaseId, file.Id, file.Reads);
            file.Reads = 0;
        }

        foreach (KeyValuePair<int, long> reads in ReadCounts.Take(DatabaseId) ?? [])
        {
            try
            {
                if (!isLive(reads.Key))
                    continue;
                FileHeader header = Edit(reads.Key).EditHeader();
                header.PageReads += reads.Value;
            }
            catch (EngineException)
            {
                // Damage in a table that was only read is no reason to fail this commit.
            }
        }
    }

    private List<Frame> WriteLog(List<WritableFile> changed)
    {
        LogWriter log = _folder.Writer;
        try
        {
            log.Begin(Snapshot.Index);
            foreach (WritableFile file in changed)
                file.WriteToLog(log);
            foreach (int fileId in _files.Dropped)
            {
                byte[] blank = new byte[Page.Size];
                Page.Seal(blank, DatabaseId, Page.Address(fileId, Page.Header));
                log.Add(Page.Address(fileId, Page.Header), blank, Frame.DropFlag);
            }

            // A commit to a log that has lost its name meanwhile would be nowhere.
            return log.Commit(whenSynced: _folder.RequireInPlace);
        }
        catch
        {
            log.Abandon();
            throw;
        }
    }

    private void TidyUp()
    {
        // Another process may reuse the id of a file that was never committed, so no handle to it may stay.
        foreach (int fileId in _files.Created)
            _folder.Tables.Close(fileId);
        if (_folder.Writer.InDoubt)
            return;
        foreach (int fileId in _files.Created)
            _folder.Tables.Delete(fileId);
        foreach (WritableFile file in Files)
        {
            if (!_files.Created.Contains(file.Id))
                file.DiscardDirectPages();
        }
    }
}
