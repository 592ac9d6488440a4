namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>Where each page is among the committed frames since the last checkpoint. A snapshot is a count of frames.</summary>
internal sealed class LogIndex(ulong databaseId, long salt)
{
    private readonly Dictionary<long, int> _latest = [];
    private readonly List<int> _earlier = [];
    private readonly List<uint> _checksums = [];
    private bool _atEndOfCommit;

    public ulong DatabaseId { get; } = databaseId;

    /// <summary>0 until the log has a header.</summary>
    public long Salt { get; set; } = salt;

    public int Count => _earlier.Count;

    public uint Chain { get; private set; } = ~0u;

    /// <summary>How many frames this process has itself seen synced.</summary>
    public int Synced { get; set; }

    /// <summary>The first frame of the newest commit. All before it are on disk.</summary>
    public int LastCommit { get; private set; }

    public List<int> DroppedFiles { get; } = [];

    public long[] SortedAddresses()
    {
        long[] addresses = new long[_latest.Count];
        _latest.Keys.CopyTo(addresses, 0);
        Array.Sort(addresses);
        return addresses;
    }

    public uint ChecksumOf(int frame) => _checksums[frame];

    /// <summary>The newest frame of the page within a snapshot, or -1.</summary>
    public int Find(long address, int snapshot)
    {
        if (!_latest.TryGetValue(address, out int frame))
            return -1;
        while (frame >= snapshot)
            frame = _earlier[frame];
        return frame;
    }

    public void Add(Frame frame)
    {
        int number = Count;
        if (_atEndOfCommit)
            LastCommit = number;
        _atEndOfCommit = frame.EndsCommit;
        _earlier.Add(Find(frame.Address, number));
        _checksums.Add(frame.PageChecksum);
        Chain = frame.Chain;
        if (frame.DropsFile)
            DroppedFiles.Add(Page.FileOf(frame.Address));
        else
            _latest[frame.Address] = number;
    }
}
