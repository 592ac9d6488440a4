using PSRecordDb.Engine.Files;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>
/// Finds the commits in the log. Recovery is nothing more than this: it stops at the first bad frame, and writes nothing.
/// </summary>
internal sealed class LogReader(IFolder files, IFile log)
{
    private const int FramesPerRead = 16;

    private byte[]? _frames;

    /// <summary>Null for a log that has no header yet, which holds nothing.</summary>
    public (ulong DatabaseId, long Salt)? ReadHeader()
    {
        Span<byte> header = stackalloc byte[LogFormat.HeaderSize + LogFormat.FrameHeaderSize];
        header.Clear();
        int length = log.Read(0, header);
        if (!LogFormat.IsHeader(header))
            return length <= LogFormat.HeaderSize ? null : throw Damage("its header is not that of a log");
        FileHeader.RefuseNewer(LogFormat.Version(header), files, FileNames.Log);

        // A torn salt was being replaced by a checkpoint; a damaged one still has commits behind it. Replaying suits both.
        return (LogFormat.DatabaseId(header), LogFormat.Salt(header) ?? Frame.Read(header[LogFormat.HeaderSize..]).Salt);
    }

    /// <summary>Whether the frame before a position is still the one with this chain.</summary>
    public bool EndsWith(int count, uint chain) => count == 0 || (ReadHead(count - 1) is Frame frame && frame.Chain == chain);

    /// <summary>The frames of whole commits that the index does not have yet.</summary>
    public List<Frame>? ReadNewCommits(LogIndex index)
    {
        if (index.Salt == 0 || ReadHead(index.Count)?.Salt != index.Salt)
            return null;
        _frames ??= new byte[FramesPerRead * LogFormat.FrameSize];
        List<Frame> found = [];
        int committed = 0;
        uint chain = index.Chain;
        bool more = true;
        while (more)
        {
            int count = log.Read(LogFormat.FrameOffset(index.Count + found.Count), _frames) / LogFormat.FrameSize;
            more = count == FramesPerRead;
            for (int i = 0; i < count; i++)
            {
                ReadOnlySpan<byte> bytes = _frames.AsSpan(i * LogFormat.FrameSize, LogFormat.FrameSize);
                var frame = Frame.Read(bytes);
                if (frame.Salt != index.Salt || !frame.Follows(chain) || !frame.Holds(bytes[LogFormat.FrameHeaderSize..], index.DatabaseId))
                {
                    more = false;
                    break;
                }

                found.Add(frame);
                chain = frame.Chain;
                if (frame.EndsCommit)
                    committed = found.Count;
            }
        }

        found.RemoveRange(committed, found.Count - committed);
        return committed > 0 ? found : null;
    }

    /// <summary>
    /// Tells damage from a crash. A crash tears only what was never synced, so a frame further on that knows of more
    /// synced frames than can be read means that commits are lost.
    /// </summary>
    /// <param name="mostStale">So many sound frames in a row from before the last checkpoint end the search. Damaged ones never do.</param>
    public void RefuseLostCommits(LogIndex index, int mostStale = 4)
    {
        uint chain = index.Chain;
        for (int at = index.Count, stale = 0; index.Salt != 0 && stale < mostStale && ReadHead(at) is Frame frame; at++)
        {
            bool isSound = frame.Salt != 0 && frame.Follows(chain);
            stale = isSound && frame.Salt != index.Salt ? stale + 1 : 0;
            if (isSound && frame.Salt == index.Salt && frame.SyncedFrames > index.Count)
            {
                // A writer at work may have made them since we looked.
                if (index.Count + (ReadNewCommits(index)?.Count ?? 0) >= frame.SyncedFrames)
                    return;
                throw Damage($"commits after frame {index.Count} cannot be read");
            }

            chain = frame.Chain;
        }
    }

    /// <summary>Reads the first so many frames again, as the next process to open the database will, and searches all the rest.</summary>
    public void Verify(LogIndex known, int count)
    {
        var index = new LogIndex(known.DatabaseId, known.Salt);
        ReadNewCommits(index)?.ForEach(index.Add);
        if (index.Count < count)
            throw Damage($"commits after frame {index.Count} cannot be read");
        RefuseLostCommits(index, mostStale: int.MaxValue);
    }

    public void ReadPage(int frame, uint checksum, ulong databaseId, long address, Span<byte> page)
    {
        int length = log.Read(LogFormat.FrameOffset(frame) + LogFormat.FrameHeaderSize, page);
        if (length < Page.Size || Page.StoredChecksum(page) != checksum || !Page.IsIntact(page, databaseId, address))
        {
            throw Damage(
                $"frame {frame}, which holds page {Page.NumberOf(address)} of {FileNames.Table(Page.FileOf(address))}, fails its checksum"
            );
        }
    }

    private Frame? ReadHead(int frame)
    {
        Span<byte> head = stackalloc byte[LogFormat.FrameHeaderSize];
        return log.Read(LogFormat.FrameOffset(frame), head) == head.Length ? Frame.Read(head) : null;
    }

    private EngineException Damage(string what) => files.LogDamage(what);
}
