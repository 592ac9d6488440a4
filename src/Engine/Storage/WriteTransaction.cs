using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Storage;

/// <summary>Changes that nobody else sees until <see cref="Commit"/>. Disposing without a commit undoes them.</summary>
internal sealed class WriteTransaction(
    Store store,
    Snapshot snapshot,
    WriteLock writeLock,
    bool isNewDatabase,
    CancellationToken cancellation
) : Transaction(store, snapshot, cancellation)
{
    private readonly List<int> _created = [],
        _dropped = [];
    private readonly Stack<byte[]> _sparePages = new();
    private readonly int _mostDirtyPages = store.Options.DirtyPages;
    private PageSpill? _spill;
    private ByteBuffer? _runBuffer;
    private int _dirtyPages;
    private bool _committed;
    private Exception? _failure;

    public bool IsNewDatabase => isNewDatabase;

    /// <summary>Asks for a checkpoint right after the commit, to give disk space back.</summary>
    public bool ShrinkLog { get; set; }

    public Savepoint? Savepoint { get; private set; }

    public PageSpill Spill => _spill ??= new(Store);

    public ByteBuffer RunBuffer => _runBuffer ??= new(Page.Size);

    public DirectWrites Direct { get; } = new(snapshot.Folder, store.Options.OpenFiles / 2);

    private IEnumerable<WritableFile> Files => Opened.Values.Cast<WritableFile>();

    public WritableFile Edit(int fileId) => (WritableFile)Open(fileId);

    public WritableFile CreateFile(int fileId)
    {
        _created.Add(fileId);
        Snapshot.Folder.Tables.Create(fileId);
        var file = new WritableFile(this, fileId, FileHeader.Create(Snapshot.DatabaseId, fileId));
        Opened[fileId] = file;
        file.EditHeader();
        return file;
    }

    /// <summary>The file is deleted by the next checkpoint, when no reader can need it.</summary>
    public void DropFile(int fileId)
    {
        _dropped.Add(fileId);
        ShrinkLog = true;
    }

    /// <summary>Runs a step that, if it throws, undoes only itself.</summary>
    public T Atomically<T>(Func<T> step)
    {
        RequireSound();
        Savepoint savepoint = Savepoint = new(this, Savepoint, _created.Count, _dropped.Count);
        try
        {
            T result = step();
            savepoint.Release();
            return result;
        }
        catch
        {
            Undo(savepoint);
            throw;
        }
        finally
        {
            Savepoint = savepoint.Outer;
        }
    }

    /// <param name="isLive">Whether a file still belongs to a table, and so can take its count of pages read.</param>
    public void Commit(Func<int, bool> isLive)
    {
        RequireSound();
        Cancellation.ThrowIfCancellationRequested();
        Snapshot.Folder.RequireUnchanged();

        // Also when nothing has changed: the command may have found its work done by that commit.
        Snapshot.Folder.Writer.SecureLastCommit(Snapshot.Index);
        if (_dropped.Count == 0 && ChangedFiles().Count == 0)
            return;
        AddReadCounts(isLive);
        List<WritableFile> changed = ChangedFiles();
        foreach (WritableFile file in changed)
            file.BypassLog();
        Direct.Sync();
        if (_created.Count > 0)
            Snapshot.Folder.Files.Sync();
        if (_created.Count > 0 || changed.Exists(file => file.HasBypassedLog))
            Snapshot.Folder.RequireUnchanged();
        List<Frame> frames = WriteLog(changed);
        _committed = true;
        Snapshot.Publish(
            frames,
            address => _dropped.Contains(Page.FileOf(address)) ? null : Edit(Page.FileOf(address)).InMemory(Page.NumberOf(address))
        );
    }

    public void RequireSound()
    {
        if ((_failure ?? Direct.SyncFailure) is { } failure)
            throw new EngineException(
                failure is OutOfMemoryException ? ErrorKind.LimitExceeded : ErrorKind.IOFailure,
                $"The transaction cannot go on, since a failed step could not be undone: {failure.Message}",
                failure
            );
    }

    public byte[] NewPage() => _sparePages.Count > 0 ? _sparePages.Pop() : new byte[Page.Size];

    public void Recycle(byte[] page) => _sparePages.Push(page);

    public void CountDirtyPage() => _dirtyPages++;

    [MethodImpl(Portable.Inline)]
    public void Relieve()
    {
        if (_dirtyPages > _mostDirtyPages)
            Evict();
    }

    protected override PagedFile Wrap(int fileId, FileHeader header) => new WritableFile(this, fileId, header);

    protected override void End()
    {
        try
        {
            _spill?.Dispose();
            Direct.Dispose();
            if (!_committed)
                TidyUp();
        }
        catch (Exception error) when (error.IsMishap())
        {
            // What is left lies outside the committed pages, and a later writer overwrites it.
        }
        finally
        {
            Direct.Dispose();
            Store.EndWrite(writeLock, _committed, ShrinkLog);
        }
    }

    private List<WritableFile> ChangedFiles()
    {
        List<WritableFile> changed = [];
        foreach (PagedFile file in Opened.Values)
        {
            if (file is WritableFile { IsChanged: true } writable && !_dropped.Contains(file.Id))
                changed.Add(writable);
        }

        return changed;
    }

    private void Evict()
    {
        foreach (WritableFile file in Files)
            file.Evict();
        _dirtyPages = 0;
    }

    private void Undo(Savepoint savepoint)
    {
        try
        {
            savepoint.Undo();
            _dropped.RemoveRange(savepoint.FilesDropped, _dropped.Count - savepoint.FilesDropped);
            for (; _created.Count > savepoint.FilesCreated; _created.RemoveAt(_created.Count - 1))
            {
                Opened.Remove(_created[^1]);
                Direct.Forget(_created[^1]);
                Snapshot.Folder.Tables.Delete(_created[^1]);
            }
        }
        catch (Exception error) when (error.IsMishap())
        {
            _failure = error;
        }
    }

    private void AddReadCounts(Func<int, bool> isLive)
    {
        foreach (PagedFile file in Opened.Values)
        {
            ReadCounts.Add(Snapshot.DatabaseId, file.Id, file.Reads);
            file.Reads = 0;
        }

        foreach (KeyValuePair<int, long> reads in ReadCounts.Take(Snapshot.DatabaseId) ?? [])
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
        LogWriter log = Snapshot.Folder.Writer;
        try
        {
            log.Begin(Snapshot.Index);
            foreach (WritableFile file in changed)
                file.WriteToLog(log);
            foreach (int fileId in _dropped)
            {
                byte[] blank = new byte[Page.Size];
                Page.Seal(blank, Snapshot.DatabaseId, Page.Address(fileId, Page.Header));
                log.Add(Page.Address(fileId, Page.Header), blank, Frame.DropFlag);
            }

            // A commit to a log that has lost its name meanwhile would be nowhere.
            return log.Commit(whenSynced: Snapshot.Folder.RequireInPlace);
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
        foreach (int fileId in _created)
            Snapshot.Folder.Tables.Close(fileId);
        if (Snapshot.Folder.Writer.InDoubt)
            return;
        foreach (int fileId in _created)
            Snapshot.Folder.Tables.Delete(fileId);
        foreach (WritableFile file in Files)
        {
            if (!_created.Contains(file.Id))
                file.DiscardDirectPages();
        }
    }
}
