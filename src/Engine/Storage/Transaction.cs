using System.Buffers;

namespace PSRecordDb.Engine.Storage;

internal abstract class Transaction(Store store, Snapshot snapshot, CancellationToken cancellation) : IDisposable
{
    private byte[]? _glanced;
    private long _glancedAddress;
    private bool _ended;

    public Store Store => store;

    public Snapshot Snapshot => snapshot;

    /// <summary>That of the command at work, of which an explicit transaction has many in turn.</summary>
    public CancellationToken Cancellation { get; set; } = cancellation;

    /// <summary>Told now and then, from any thread, which table is being scanned and how far.</summary>
    public Action<string, double>? OnProgress { get; set; }

    public Scratch Scratch => new(store.Files.CreateTemporary, store.Options, Cancellation);

    protected Dictionary<int, PagedFile> Opened { get; } = [];

    public PagedFile Open(int fileId)
    {
        if (Opened.TryGetValue(fileId, out PagedFile? file))
            return file;
        var header = new FileHeader(snapshot.Read(Page.Address(fileId, Page.Header)));
        header.Validate(snapshot.Folder.Files, fileId);
        Opened.Add(fileId, file = Wrap(fileId, header));
        return file;
    }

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

internal sealed class ReadTransaction(Store store, Snapshot snapshot, CancellationToken cancellation)
    : Transaction(store, snapshot, cancellation)
{
    protected override PagedFile Wrap(int fileId, FileHeader header) => new(this, fileId, header);

    protected override void End() => Store.EndRead();
}
