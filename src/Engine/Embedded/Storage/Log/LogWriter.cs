using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>
/// Appends commits. Only the holder of the write lock uses it.
/// 1. The header is on disk before the first frame after it is written, so old and new frames never pass as one log.
/// 2. A commit counts once its last frame is synced. Until then the commit lock tells readers to disregard it.
/// 3. A commit that fails is cut off again. A nonce keeps its frames from ever joining those of the next.
/// 4. Nothing is built on a commit that this process has not seen synced.
/// </summary>
internal sealed class LogWriter(IFile log, IFileLock commitLock, Func<bool> isOwnLog) : IDisposable
{
    private const int FramesPerWrite = 64;
    private static readonly TimeSpan LongestWaitForReaders = TimeSpan.FromSeconds(1);
    private readonly ByteBuffer _pending = new(4 * LogFormat.FrameSize);
    private List<Frame> _frames = [];
    private LogIndex _index = new(0, 0);
    private int _nonce = (int)Portable.RandomNumber() << 2;
    private int _written;
    private bool _locked;

    /// <summary>A failed commit may still be in the log, so the pages that it refers to must stay as they are.</summary>
    public bool InDoubt { get; private set; }

    /// <summary>
    /// The last commit's writer may have died before its sync. Or the sync failed, after which the system keeps showing
    /// bytes that it will never write. So the commit is written once more, and synced.
    /// </summary>
    public void SecureLastCommit(LogIndex index)
    {
        if (index.Synced == index.Count)
            return;
        for (int frame = index.LastCommit; frame < index.Count; frame++)
        {
            Span<byte> bytes = _pending.Clear().Extend(LogFormat.FrameSize);
            bool isWhole =
                log.Read(LogFormat.FrameOffset(frame), bytes) == bytes.Length
                && Frame.Read(bytes).Holds(bytes[LogFormat.FrameHeaderSize..], index.DatabaseId);
            if (!isWhole)
                throw new IOException("The log's last commit can no longer be read. Close the database and open it again.");
            log.Write(LogFormat.FrameOffset(frame), bytes);
        }

        log.Sync();
        index.Synced = index.Count;
    }

    public void Begin(LogIndex index)
    {
        _index = index;
        _frames = [];
        _written = index.Count;
        _nonce += 4;
        _pending.Clear();
        if (index.Count > 0)
            return;
        if (index.Salt == 0)
            index.Salt = NewSalt();
        log.Write(0, LogFormat.MakeHeader(index.DatabaseId, index.Salt));
        log.Sync();
    }

    public void Add(long address, ReadOnlySpan<byte> sealedPage, int flags = 0)
    {
        if (_pending.Length == FramesPerWrite * LogFormat.FrameSize)
            WritePending();
        var frame = new Frame(address, _index.Salt, _nonce | flags, _index.Synced, Page.StoredChecksum(sealedPage), 0);
        _frames.Add(frame.Write(_pending.Extend(LogFormat.FrameHeaderSize), ChainBefore(_frames.Count)));
        _pending.Add(sealedPage);
    }

    /// <summary>Returns the commit's frames once they are durable.</summary>
    /// <param name="whenSynced">The last chance to fail the commit, before readers may see it.</param>
    public List<Frame> Commit(Action whenSynced)
    {
        int last = _frames.Count - 1;
        _frames[last] = (_frames[last] with { Flags = _frames[last].Flags | Frame.CommitFlag }).Write(
            _pending.Span[^LogFormat.FrameSize..],
            ChainBefore(last)
        );

        // Readers hold this lock for an instant. One that is suspended just then must not stop the writer.
        var wait = new Waiter(LongestWaitForReaders, CancellationToken.None);
        do
        {
            _locked = commitLock.TryLock(exclusive: true);
        } while (!_locked && wait.TryPause());

        WritePending();
        log.Sync();
        whenSynced();
        Unlock();
        return _frames;
    }

    public void Abandon()
    {
        try
        {
            InDoubt = true;

            // A backup may have been copied over the log.
            if (!isOwnLog())
                return;
            log.Truncate(_index.Count == 0 ? Math.Min(log.Length, LogFormat.HeaderSize) : LogFormat.FrameOffset(_index.Count));
            SettleDoubt();
        }
        catch (Exception error) when (error.IsMishap())
        {
            // The caller is about to report the first failure; InDoubt keeps this one.
        }
        finally
        {
            Unlock();
        }
    }

    public void SettleDoubt()
    {
        if (InDoubt)
            log.Sync();
        InDoubt = false;
    }

    /// <summary>Empties the log by changing its salt. Should a crash undo that, replaying the old frames does no harm.</summary>
    public LogIndex Restart(ulong databaseId, long longestKept)
    {
        var index = new LogIndex(databaseId, NewSalt());
        log.Write(0, LogFormat.MakeHeader(databaseId, index.Salt));
        if (log.Length > longestKept)
            log.Truncate(LogFormat.HeaderSize);
        return index;
    }

    public void Dispose() => commitLock.Dispose();

    private static long NewSalt() => (long)Portable.RandomNumber() | 1;

    private uint ChainBefore(int frame) => frame == 0 ? _index.Chain : _frames[frame - 1].Chain;

    private void WritePending()
    {
        log.Write(LogFormat.FrameOffset(_written), _pending.Span);
        _written += _pending.Length / LogFormat.FrameSize;
        _pending.Clear();
    }

    private void Unlock()
    {
        if (_locked)
            commitLock.Unlock();
        _locked = false;
    }
}
