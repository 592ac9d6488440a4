using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Files;

namespace PSRecordDb.Engine.Embedded.Repair;

/// <summary>
/// What a log that may be damaged still says. Unlike <see cref="LogReader"/> it goes on past a bad frame.
/// 1. A frame names how many frames were on disk before its commit began. All of those are committed, whatever state they are in.
/// 2. The frames after those count only as whole commits, since a crash leaves a torn one there.
/// 3. A committed frame with a sound head and a bad page leaves that page outdated. Without its head, any page may be.
/// </summary>
internal sealed class SalvagedLog
{
    private const string LastChangesLost = "so the last changes may be missing: records may be older versions, or ones that were removed.";
    private readonly Dictionary<long, LoggedPage> _pages = [];
    private readonly IFile? _file;
    private readonly ulong _databaseId;
    private int _firstDoubtfulCommit = int.MaxValue;

    public SalvagedLog(IFile? file, ulong databaseId)
    {
        _file = file;
        _databaseId = databaseId;
        byte[] header = new byte[LogFormat.HeaderSize];
        file?.ReadOrZeros(0, header);
        if (file is null)
            Problem = $"The log is missing. Unless the database was closed when the log went, it held commits, {LastChangesLost}";
        else if (LogFormat.IsHeader(header) && LogFormat.DatabaseId(header) != databaseId)
            Problem = $"The log belongs to another database and was not used, {LastChangesLost}";
        else if (file.Length > LogFormat.HeaderSize)
            Replay(ReadFrames(file, LogFormat.Salt(header)), file.Length);
    }

    /// <summary>Null unless changes may be missing from any table.</summary>
    public string? Problem { get; private set; }

    /// <summary>The last committed frame of which not even the page's address is known, or -1.</summary>
    public int LastUnknownFrame { get; private set; } = -1;

    public HashSet<int> DroppedFiles { get; } = [];

    /// <summary>For each file that the log has pages of, one more than the highest of them.</summary>
    public Dictionary<int, int> PageCounts { get; } = [];

    public LoggedPage Find(long address) => _pages.TryGetValue(address, out LoggedPage page) ? page : LoggedPage.None;

    public void ReadPage(int frame, Span<byte> page) => _file!.ReadOrZeros(LogFormat.FrameOffset(frame) + LogFormat.FrameHeaderSize, page);

    /// <summary>Whether pages from these commits, and from those between, may be parts of different versions of one record.</summary>
    public bool MayBeMixed(int earliest, int latest) =>
        earliest != latest && latest >= _firstDoubtfulCommit && earliest <= LastUnknownFrame;

    private static int EndOfCommits(List<FoundFrame> frames)
    {
        int end = Math.Min(frames.Count, frames.Where(frame => frame.HasHead).Select(frame => frame.Head.SyncedFrames).Append(0).Max());
        for (int at = end; at < frames.Count && frames[at].HasPage; at++)
        {
            // A head is checked against the one before it, which may be the damaged one.
            bool followsDamage = at == end && at > 0 && !frames[at - 1].HasHead && frames[at].Head.SyncedFrames == at;
            if (!frames[at].HasHead && !followsDamage)
                break;
            if (frames[at].Head.EndsCommit)
                end = at + 1;
        }

        return end;
    }

    /// <summary>What follows the last commit is harmless if it is left over from before a checkpoint, or from an earlier crash.</summary>
    private static bool EndsInBrokenCommit(List<FoundFrame> frames, int end, long length) =>
        end == frames.Count
            ? length > LogFormat.FrameOffset(end)
            : !frames[end].IsIntact || frames.Skip(end).Any(frame => (frame.HasHead || frame.HasPage) && frame.Head.SyncedFrames >= end);

    /// <param name="salt">Null if the header has lost it. The first intact frame then gives it.</param>
    private List<FoundFrame> ReadFrames(IFile file, long? salt)
    {
        List<FoundFrame> frames = [];
        byte[] bytes = new byte[LogFormat.FrameSize];
        for (long length = file.Length; LogFormat.FrameOffset(frames.Count + 1) <= length;)
        {
            file.ReadOrZeros(LogFormat.FrameOffset(frames.Count), bytes);
            var head = Frame.Read(bytes);
            ReadOnlySpan<byte> page = bytes.AsSpan(LogFormat.FrameHeaderSize);
            bool isIntact = (head with { PageChecksum = Page.StoredChecksum(page) }).Holds(page, _databaseId);
            if (isIntact)
                salt ??= head.Salt;
            bool follows = head.Follows(frames.Count == 0 ? ~0u : frames[^1].Head.Chain);
            frames.Add(new(head, isIntact, HasHead: follows && head.Salt == salt, HasPage: isIntact && head.Salt == salt));
        }

        return frames;
    }

    private void Replay(List<FoundFrame> frames, long length)
    {
        int end = EndOfCommits(frames);
        for (int at = 0, commit = 0; at < end; at++)
        {
            if (frames[at].HasHead)
                commit = frames[at].Head.SyncedFrames;
            if (frames[at].HasHead || frames[at].HasPage)
            {
                Add(frames[at], at, commit);
                continue;
            }

            LastUnknownFrame = at;
            _firstDoubtfulCommit = Math.Min(_firstDoubtfulCommit, commit);
        }

        if (LastUnknownFrame >= 0)
            Problem =
                "Part of the log cannot be read, so some changes may be missing: records may be older versions, or ones that were removed.";
        else if (EndsInBrokenCommit(frames, end, length))
            Problem =
                $"The end of the log cannot be read. Unless a crash cut that commit off before it was done, it is lost, {LastChangesLost}";
    }

    private void Add(FoundFrame frame, int number, int commit)
    {
        long address = frame.Head.Address;
        int fileId = Page.FileOf(address);
        if (frame.Head.DropsFile && frame.HasHead)
            DroppedFiles.Add(fileId);
        _pages[address] = frame.HasPage ? new(number, commit, IsOutdated: false) : Find(address) with { IsOutdated = true };
        PageCounts[fileId] = Math.Max(PageCounts.TryGetValue(fileId, out int count) ? count : 0, Page.NumberOf(address) + 1);
    }

    /// <param name="IsIntact">Its page is sound, though it may be from before the last checkpoint.</param>
    private readonly record struct FoundFrame(Frame Head, bool IsIntact, bool HasHead, bool HasPage);
}

/// <summary>The newest copy of a page that can be read.</summary>
/// <param name="Frame">-1 for the copy in the table's file.</param>
/// <param name="Commit">The first frame of the commit that wrote it, or -1.</param>
/// <param name="IsOutdated">A later copy is damaged.</param>
internal readonly record struct LoggedPage(int Frame, int Commit, bool IsOutdated)
{
    public static LoggedPage None => new(-1, -1, IsOutdated: false);
}
