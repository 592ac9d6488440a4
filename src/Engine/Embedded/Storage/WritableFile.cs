using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>
/// A file with a transaction's changes laid over it. A changed page is in memory, or was evicted: to the end of the
/// file itself if it is new, since no reader looks there, and to the transaction's spill if not.
/// </summary>
internal sealed class WritableFile(
    WriteTransaction owner,
    PageMemory memory,
    Savepoints savepoints,
    DirectWrites direct,
    int id,
    FileHeader header
) : PagedFile(owner, id, header)
{
    private const int MostReloaded = 1024;
    private readonly int _committedPages = header.PageCount;
    private readonly Dictionary<int, byte[]> _dirty = [];
    private readonly Dictionary<int, int> _spilled = [];
    private readonly Dictionary<int, byte[]> _reloaded = [];

    private int _lastPage = Page.None;
    private byte[] _lastBytes = [];
    private object? _lastSavepoint;
    private object? _headerSavepoint;

    public bool IsChanged { get; private set; }
    public bool HasBypassedLog { get; private set; }

    /// <summary>Its pages take the place of others that readers may still need, so none may go straight to the file.</summary>
    public bool Overwrites { get; init; }

    [MethodImpl(Portable.Inline)]
    public FileHeader EditHeader()
    {
        if (!IsChanged || _headerSavepoint != savepoints.Current)
            PrepareHeader();
        return Header;
    }

    [MethodImpl(Portable.Inline)]
    public byte[] Edit(int page) =>
        page == _lastPage && page >= 0 && _lastSavepoint == savepoints.Current ? _lastBytes : EditOther(page, keep: true);

    /// <summary>As <see cref="PagedFile.Read(int)"/>, at no cost for the page that was edited last.</summary>
    [MethodImpl(Portable.Inline)]
    public byte[] Peek(int page) => page == _lastPage && page >= 0 ? _lastBytes : Read(page);

    public override byte[] Glance(int page) => IsOwn(page) ? Read(page) : base.Glance(page);

    /// <summary>A page of zeros in place of whatever was there.</summary>
    public byte[] Overwrite(int page)
    {
        byte[] bytes = EditOther(page, keep: false);
        Array.Clear(bytes, 0, Page.Size);
        return bytes;
    }

    /// <summary>The caller must <see cref="Overwrite"/> the new page.</summary>
    public int Append()
    {
        FileHeader edited = EditHeader();
        if (edited.PageCount == Limits.PagesPerTable)
            throw Limits.Exceeded("The table has reached its limit of 1 TiB.");
        return edited.PageCount++;
    }

    /// <summary>Evicts if the transaction holds too much. Call it only while holding no page.</summary>
    [MethodImpl(Portable.Inline)]
    public void Relieve() => owner.Relieve();

    public void Evict()
    {
        WriteNewPagesDirectly();
        foreach (KeyValuePair<int, byte[]> page in _dirty)
        {
            _spilled[page.Key] = memory.Spill.Put(page.Value, _spilled.TryGetValue(page.Key, out int slot) ? slot : null);
        }

        foreach (byte[] bytes in _dirty.Values)
            memory.Recycle(bytes);
        _dirty.Clear();
    }

    /// <summary>The first step of a commit: many new pages go straight to the file.</summary>
    public void BypassLog()
    {
        if (HasBypassedLog || direct.IsWorthwhile(PageCount - _committedPages))
            WriteNewPagesDirectly();
    }

    public void WriteToLog(LogWriter log)
    {
        int appended = PageCount - _committedPages;
        foreach (KeyValuePair<int, byte[]> page in _dirty)
            Log(page.Key, page.Value);
        foreach (KeyValuePair<int, int> page in _spilled)
        {
            if (_dirty.ContainsKey(page.Key))
                continue;
            byte[] bytes = memory.Spill.Get(page.Value, memory.NewPage());
            Log(page.Key, bytes);
            memory.Recycle(bytes);
        }

        FileHeader edited = Header;
        edited.PageAppends += appended;
        Log(Page.Header, edited.Bytes);

        void Log(int page, byte[] bytes)
        {
            FileHeader counters = Header;
            if (page >= 0 && page < _committedPages)
                counters.PageWrites++;
            Page.Seal(bytes, owner.DatabaseId, Page.Address(Id, page));
            log.Add(Page.Address(Id, page), bytes);
        }
    }

    public byte[]? InMemory(int page)
    {
        if (page == Page.Header)
            return Header.Bytes;
        return _dirty.TryGetValue(page, out byte[]? bytes) ? bytes : null;
    }

    /// <summary>Goes back to a saved header, and forgets the pages appended since.</summary>
    public void RestoreHeader(byte[] saved, bool wasChanged)
    {
        saved.CopyTo(Header.Bytes, 0);
        foreach (int page in _dirty.Keys.Where(page => page >= PageCount).ToList())
            _dirty.Remove(page);
        _reloaded.Clear();
        _lastPage = Page.None;
        IsChanged = wasChanged;
    }

    public void RestorePage(int page, byte[] saved)
    {
        if (page >= PageCount)
            return;
        if (IsChanged)
        {
            _dirty[page] = saved;
            return;
        }

        _dirty.Remove(page);
        _spilled.Remove(page);
    }

    public void DiscardDirectPages()
    {
        if (HasBypassedLog)
            direct.Discard(Id, _committedPages);
    }

    protected override byte[] Fetch(int page)
    {
        if (_dirty.TryGetValue(page, out byte[]? bytes))
            return bytes;
        if (!IsOwn(page))
            return base.Fetch(page);
        if (_reloaded.TryGetValue(page, out bytes))
            return bytes;
        if (_reloaded.Count == MostReloaded)
            _reloaded.Clear();
        return _reloaded[page] = LoadEvicted(page, new byte[Page.Size]);
    }

    protected override void FetchRun(int first, Span<byte> pages)
    {
        owner.ReadCommittedRun(Page.Address(Id, first), pages, IsChanged ? IsOwn : null);
        byte[]? loaded = null;
        for (int at = 0, page = first; IsChanged && at < pages.Length; at += Page.Size, page++)
        {
            if (IsOwn(page))
                (InMemory(page) ?? LoadEvicted(page, loaded ??= new byte[Page.Size])).CopyTo(pages[at..]);
        }
    }

    private bool IsOwn(int page) => page >= _committedPages || _dirty.ContainsKey(page) || _spilled.ContainsKey(page);

    private void PrepareHeader()
    {
        savepoints.BeforeHeaderChange(this);
        if (!IsChanged)
            Header = new((byte[])Header.Bytes.Clone());
        IsChanged = true;
        _headerSavepoint = savepoints.Current;
    }

    private byte[] EditOther(int page, bool keep)
    {
        RequirePage(page);
        EditHeader();
        bool save = savepoints.NeedsCopy(Id, page);
        if (!_dirty.TryGetValue(page, out byte[]? bytes))
        {
            bytes = memory.NewPage();
            if ((keep || save) && IsOwn(page))
                LoadEvicted(page, bytes);
            else if (keep || save)
                owner.Glance(Page.Address(Id, page)).AsSpan(0, Page.Size).CopyTo(bytes);
            _reloaded.Remove(page);
            _dirty.Add(page, bytes);
            memory.CountDirtyPage();
        }

        if (save)
            savepoints.KeepCopy(Id, page, bytes);
        _lastPage = page;
        _lastBytes = bytes;
        _lastSavepoint = savepoints.Current;
        return bytes;
    }

    private byte[] LoadEvicted(int page, byte[] bytes)
    {
        if (_spilled.TryGetValue(page, out int slot))
            return memory.Spill.Get(slot, bytes);
        direct.ReadBack(Id, page, bytes);
        return bytes;
    }

    private void WriteNewPagesDirectly()
    {
        _lastPage = Page.None;
        List<int> pages = [.. _dirty.Keys.Where(page => page >= _committedPages)];
        if (pages.Count == 0 || Overwrites)
            return;
        pages.Sort();
        HasBypassedLog = true;
        direct.Write(Id, pages, _dirty);
        foreach (int page in pages)
        {
            memory.Recycle(_dirty[page]);
            _dirty.Remove(page);
        }
    }
}
