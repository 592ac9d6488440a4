namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>Where a transaction keeps its changed pages and their copies, and how full that is.</summary>
internal sealed class PageMemory(PageStore store) : IDisposable
{
    private readonly Stack<byte[]> _sparePages = new();
    private readonly int _mostDirtyPages = store.Options.DirtyPages;
    private PageSpill? _spill;
    private int _dirtyPages;

    public PageSpill Spill => _spill ??= new(store.Scratch(CancellationToken.None));

    public bool IsFull => _dirtyPages > _mostDirtyPages;

    /// <summary>Its content is whatever it last held.</summary>
    public byte[] NewPage() => _sparePages.Count > 0 ? _sparePages.Pop() : new byte[Page.Size];

    public void Recycle(byte[] page) => _sparePages.Push(page);

    public void CountDirtyPage() => _dirtyPages++;

    public void NoteEviction() => _dirtyPages = 0;

    public void Dispose() => _spill?.Dispose();
}
