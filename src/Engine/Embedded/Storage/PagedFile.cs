namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>A table's file as one transaction sees it.</summary>
internal class PagedFile(Transaction transaction, int id, FileHeader header)
{
    private long _reads;

    public Transaction Transaction => transaction;

    public int Id => id;

    /// <summary>For reading only.</summary>
    public FileHeader Header { get; protected set; } = header;

    public int PageCount => Header.PageCount;

    /// <summary>Pages asked for, whether or not they were cached.</summary>
    public long Reads
    {
        get => _reads;
        set => _reads = value;
    }

    /// <summary>
    /// The page must not be changed, and in a write transaction is good only until the next
    /// <see cref="WritableFile.Relieve"/>.
    /// </summary>
    public byte[] Read(int page)
    {
        BeginReading(page, 1);
        return Fetch(page);
    }

    /// <summary>
    /// For fetching one record: the page is good until the next call, and is not cached. Records are seldom asked for
    /// twice, and would push out the index pages that lead to them.
    /// </summary>
    public virtual byte[] Glance(int page)
    {
        BeginReading(page, 1);
        return transaction.Glance(Page.Address(id, page));
    }

    public byte[] Read(int page, PageKind kind) =>
        Read(page) is var bytes && bytes[0] == (byte)kind ? bytes : throw Damage(page, $"it is not the {kind} page that it should be");

    /// <summary>Copies neighbouring pages. Several threads may do so at once.</summary>
    public void ReadRun(int first, Span<byte> pages)
    {
        BeginReading(first, pages.Length / Page.Size);
        FetchRun(first, pages);
    }

    public EngineException Damage(int page, string what) => transaction.Damage(id, page, what);

    protected void RequirePage(int page)
    {
        if ((uint)page >= (uint)PageCount)
            throw Damage(page, "something points to it, but the file has no such page");
    }

    protected virtual byte[] Fetch(int page) => transaction.ReadCommitted(Page.Address(id, page));

    protected virtual void FetchRun(int first, Span<byte> pages) =>
        transaction.ReadCommittedRun(Page.Address(id, first), pages, skip: null);

    private void BeginReading(int first, int count)
    {
        transaction.Cancellation.ThrowIfCancellationRequested();
        RequirePage(first);
        RequirePage(first + count - 1);
        Interlocked.Add(ref _reads, count);
    }
}
