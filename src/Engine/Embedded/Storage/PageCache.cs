namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>Committed pages, which nobody changes. A page not used while half the cache filled up is dropped.</summary>
internal sealed class PageCache(int capacity)
{
    private Dictionary<long, byte[]> _recent = [];
    private Dictionary<long, byte[]> _older = [];

    /// <summary>A page in the log goes by its frame, so that each snapshot finds its own version.</summary>
    public static long Key(long address, int frame) => frame < 0 ? address : ~(long)frame;

    public byte[]? Find(long key)
    {
        if (!_recent.TryGetValue(key, out byte[]? page) && _older.TryGetValue(key, out page))
            Add(key, page);
        return page;
    }

    public void Add(long key, byte[] page)
    {
        if (_recent.Count >= capacity / 2)
        {
            (_recent, _older) = (_older, _recent);
            _recent.Clear();
        }

        _recent[key] = page;
    }

    public void Remove(long key)
    {
        _recent.Remove(key);
        _older.Remove(key);
    }

    public void Clear()
    {
        _recent.Clear();
        _older.Clear();
    }
}
