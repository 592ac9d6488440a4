using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>The committed pages as they were at one moment: each from the log if it was there by then, else from its file.</summary>
internal sealed class Snapshot(OpenFolder folder, object gate)
{
    private readonly int _frames = folder.Index.Count;

    public LogIndex Index { get; } = folder.Index;

    public ulong DatabaseId => Index.DatabaseId;

    public string Remedy => folder.Files.Remedy();

    public FileHeader ReadHeader(int fileId)
    {
        var header = new FileHeader(Read(Page.Address(fileId, Page.Header)));
        header.Validate(folder.Files, fileId);
        return header;
    }

    public EngineException Damage(int fileId, int page, string what) => folder.Files.Damage(fileId, page, what);

    /// <summary>The page is shared: it must not be changed.</summary>
    public byte[] Read(long address)
    {
        long key;
        lock (gate)
        {
            key = CacheKey(address);
            if (folder.Cache.Find(key) is { } cached)
                return cached;
        }

        byte[] page = new byte[Page.Size];
        ReadRun(address, page, skip: null);
        lock (gate)
            folder.Cache.Add(key, page);
        return page;
    }

    public byte[]? FindCached(long address)
    {
        lock (gate)
            return folder.Cache.Find(CacheKey(address));
    }

    /// <summary>Reads neighbouring pages in one call, past the cache, which a scan would only flush.</summary>
    /// <param name="skip">Pages that the caller has itself.</param>
    [MethodImpl(Portable.Hot)]
    public void ReadRun(long first, Span<byte> pages, Func<int, bool>? skip)
    {
        int length = -1;
        for (int at = 0; at < pages.Length; at += Page.Size)
        {
            long address = first + (at / Page.Size);
            Span<byte> page = pages.Slice(at, Page.Size);
            if ((skip is not null && skip(Page.NumberOf(address))) || (_frames > 0 && TryReadFromLog(address, page)))
                continue;
            if (length < 0)
                length = at + folder.Tables.Read(Page.FileOf(first), Page.Offset(Page.NumberOf(address)), pages[at..]);
            folder.Tables.Verify(page, length - at, DatabaseId, address);
        }
    }

    public bool IsInLog(long address)
    {
        lock (gate)
            return Index.Find(address, _frames) >= 0;
    }

    public void VerifyLog() => new LogReader(folder.Files, folder.Log).Verify(Index, _frames);

    public void ForgetCachedPages()
    {
        lock (gate)
            folder.Cache.Clear();
    }

    /// <summary>Shows a durable commit to later transactions. It cannot fail: what it cannot note, they find in the log.</summary>
    public void Publish(List<Frame> frames, Func<long, byte[]?> pageInMemory)
    {
        lock (gate)
        {
            try
            {
                int first = Index.Count;
                folder.Add(frames, frames.Count);
                Index.Synced = Index.Count;
                for (int i = 0; i < frames.Count; i++)
                {
                    if (pageInMemory(frames[i].Address) is { } page)
                        folder.Cache.Add(PageCache.Key(frames[i].Address, first + i), page);
                }
            }
            catch (OutOfMemoryException)
            {
                folder.Cache.Clear();
            }
        }
    }

    private long CacheKey(long address) => PageCache.Key(address, Index.Find(address, _frames));

    private bool TryReadFromLog(long address, Span<byte> page)
    {
        int frame;
        uint checksum;
        lock (gate)
        {
            frame = Index.Find(address, _frames);
            if (frame < 0)
                return false;
            checksum = Index.ChecksumOf(frame);
        }

        folder.ReadFromLog(frame, checksum, DatabaseId, address, page);
        return true;
    }
}
