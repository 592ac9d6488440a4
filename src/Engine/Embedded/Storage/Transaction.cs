using System.Buffers;
using PSRecordDb.Engine.Spilling;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>The files as one transaction sees them. It alone holds the snapshot; whoever needs a committed page asks it.</summary>
internal abstract class Transaction(PageStore store, Snapshot snapshot, CancellationToken cancellation) : IDisposable
{
    private byte[]? _glanced;
    private long _glancedAddress;
    private bool _ended;

    public ulong DatabaseId => snapshot.DatabaseId;

    /// <summary>That of the command at work, of which an explicit transaction has many in turn.</summary>
    public CancellationToken Cancellation { get; set; } = cancellation;

    /// <summary>Told now and then, from any thread, which table is being scanned and how far.</summary>
    public Action<string, double>? OnProgress { get; set; }

    /// <summary>What to do about any damage to this database.</summary>
    public string Remedy => snapshot.Remedy;

    public Scratch Scratch => store.Scratch(Cancellation);

    protected PageStore Store => store;

    protected Snapshot Snapshot => snapshot;

    protected Dictionary<int, PagedFile> Opened { get; } = [];

    public PagedFile Open(int fileId)
    {
        if (Opened.TryGetValue(fileId, out PagedFile? file))
            return file;
        file = Wrap(fileId, snapshot.ReadHeader(fileId));
        Opened.Add(fileId, file);
        return file;
    }

    /// <summary>The page is shared: it must not be changed.</summary>
    public byte[] ReadCommitted(long address) => snapshot.Read(address);

    /// <param name="skip">Pages that the caller has itself.</param>
    public void ReadCommittedRun(long first, Span<byte> pages, Func<int, bool>? skip) => snapshot.ReadRun(first, pages, skip);

    /// <summary>Throws if a failure has left it unfit for more work.</summary>
    public virtual void RequireSound() { }

    public bool IsInLog(int fileId, int page) => snapshot.IsInLog(Page.Address(fileId, page));

    public void VerifyLog() => snapshot.VerifyLog();

    public void ForgetCachedPages() => snapshot.ForgetCachedPages();

    public EngineException Damage(int fileId, int page, string what) => snapshot.Damage(fileId, page, what);

    /// <summary>A committed page, good until the next call. It is not added to the cache.</summary>
    public byte[] Glance(long address)
    {
        if (address == _glancedAddress)
            return _glanced!;
        if (snapshot.FindCached(address) is { } cached)
            return cached;
        _glancedAddress = 0;
        snapshot.ReadRun(address, (_glanced ??= ArrayPool<byte>.Shared.Rent(Page.Size)).AsSpan(0, Page.Size), skip: null);
        _glancedAddress = address;
        return _glanced;
    }

    public void Dispose()
    {
        if (_ended)
            return;
        _ended = true;
        try
        {
            foreach (PagedFile file in Opened.Values)
                ReadCounts.Add(snapshot.DatabaseId, file.Id, file.Reads);
            if (_glanced is not null)
                ArrayPool<byte>.Shared.Return(_glanced);
        }
        finally
        {
            End();
        }
    }

    protected abstract PagedFile Wrap(int fileId, FileHeader header);

    protected abstract void End();
}

internal sealed class ReadTransaction(PageStore store, Snapshot snapshot, CancellationToken cancellation)
    : Transaction(store, snapshot, cancellation)
{
    protected override PagedFile Wrap(int fileId, FileHeader header) => new(this, fileId, header);

    protected override void End() => Store.EndRead();
}
