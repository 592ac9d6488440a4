namespace PSRecordDb.Engine.Storage;

/// <summary>A place in a transaction to go back to: a copy of each page from before its first change since.</summary>
internal sealed class Savepoint(WriteTransaction transaction, Savepoint? outer, int filesCreated, int filesDropped)
{
    private readonly Dictionary<int, SavedHeader> _headers = [];
    private readonly Dictionary<long, int> _pages = [];

    public Savepoint? Outer => outer;

    public int FilesCreated => filesCreated;

    public int FilesDropped => filesDropped;

    public void SaveHeader(WritableFile file)
    {
        if (!_headers.ContainsKey(file.Id))
            _headers.Add(file.Id, new(file, new((byte[])file.Header.Bytes.Clone()), file.IsChanged));
    }

    /// <summary>A page appended since needs no copy.</summary>
    public bool NeedsCopy(int fileId, int page) =>
        page < _headers[fileId].Header.PageCount && !_pages.ContainsKey(Page.Address(fileId, page));

    public void SavePage(int fileId, int page, byte[] bytes) => _pages.Add(Page.Address(fileId, page), transaction.Spill.Put(bytes));

    /// <summary>Keeps the changes. The outer savepoint takes over the copies that it lacks.</summary>
    public void Release()
    {
        foreach (KeyValuePair<int, SavedHeader> header in _headers)
        {
            if (outer?._headers.ContainsKey(header.Key) == false)
                outer._headers.Add(header.Key, header.Value);
        }

        foreach (KeyValuePair<long, int> page in _pages)
        {
            if (outer?.NeedsCopy(Page.FileOf(page.Key), Page.NumberOf(page.Key)) == true)
                outer._pages.Add(page.Key, page.Value);
            else
                transaction.Spill.Free(page.Value);
        }
    }

    public void Undo()
    {
        foreach (SavedHeader saved in _headers.Values)
            saved.File.RestoreHeader(saved.Header.Bytes, saved.WasChanged);
        foreach (KeyValuePair<long, int> page in _pages)
        {
            _headers[Page.FileOf(page.Key)]
                .File.RestorePage(Page.NumberOf(page.Key), transaction.Spill.Get(page.Value, transaction.NewPage()));
            transaction.Spill.Free(page.Value);
            transaction.CountDirtyPage();
            transaction.Relieve();
        }
    }

    private sealed record SavedHeader(WritableFile File, FileHeader Header, bool WasChanged);
}
