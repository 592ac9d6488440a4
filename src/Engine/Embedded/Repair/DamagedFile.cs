using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Files;

namespace PSRecordDb.Engine.Embedded.Repair;

internal enum PageState
{
    Sound,

    /// <summary>Its last copy in the log is damaged, and this is the one before.</summary>
    Outdated,
    Lost,
}

/// <summary>
/// A table's file with the log laid over it, whatever state both are in. As a <see cref="PagedFile"/> it gives only sound pages.
/// </summary>
internal sealed class DamagedFile : PagedFile, IDisposable
{
    private readonly DamagedFolder _folder;
    private readonly IFile? _file;
    private readonly bool _isAheadOfLog;

    public DamagedFile(DamagedFolder folder, int id)
        : base(folder.Reader, id, FileHeader.Create(folder.DatabaseId, id))
    {
        _folder = folder;
        _file = folder.Files.Open(FileNames.Table(id));
        try
        {
            FileHeader? own = ReadHeader(LoggedPage.None);
            LoggedPage logged = Find(Page.Header);
            FileHeader? newest = ReadHeader(logged);

            // A checkpoint has taken the file further than what is left of the log goes.
            _isAheadOfLog = own?.PagesEverWritten > newest?.PagesEverWritten;
            TakeHeader(_isAheadOfLog ? own : newest, Find(Page.Header));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public bool IsMissing => _file is null;

    /// <summary>Without one, the header has no roots, and its page count is that of all the pages that are there.</summary>
    public bool HasHeader { get; private set; }

    /// <summary>The header is sure to be the last that was written, so that its counts hold.</summary>
    public bool HasCurrentHeader { get; private set; }

    public SalvagedLog Log => _folder.Log;

    public LoggedPage Find(int page) => _isAheadOfLog ? LoggedPage.None : Log.Find(Page.Address(Id, page));

    public PageState TryRead(int page, Span<byte> bytes)
    {
        Transaction.Cancellation.ThrowIfCancellationRequested();
        LoggedPage copy = Find(page);
        if ((uint)page >= (uint)PageCount || !TryRead(page, copy, bytes))
            return PageState.Lost;
        return copy.IsOutdated ? PageState.Outdated : PageState.Sound;
    }

    public override byte[] Glance(int page) => Read(page);

    public void Dispose() => _file?.Dispose();

    protected override byte[] Fetch(int page)
    {
        byte[] bytes = new byte[Page.Size];
        FetchRun(page, bytes);
        return bytes;
    }

    protected override void FetchRun(int first, Span<byte> pages)
    {
        for (int at = 0; at < pages.Length; at += Page.Size)
        {
            if (TryRead(first + (at / Page.Size), pages.Slice(at, Page.Size)) != PageState.Sound)
                throw _folder.Files.Damage(Id, first + (at / Page.Size), "it cannot be read");
        }
    }

    private bool TryRead(int page, LoggedPage copy, Span<byte> bytes)
    {
        if (copy.Frame >= 0)
            Log.ReadPage(copy.Frame, bytes);
        else if (_file is not null)
            _file.ReadOrZeros(Page.Offset(page), bytes);
        else
            return false;
        return Page.IsIntact(bytes, _folder.DatabaseId, Page.Address(Id, page));
    }

    private FileHeader? ReadHeader(LoggedPage copy)
    {
        var header = new FileHeader(new byte[Page.Size]);
        try
        {
            if (!TryRead(Page.Header, copy, header.Bytes))
                return null;
            header.Validate(_folder.Files, Id);
            return header;
        }
        catch (EngineException error) when (error.Kind == ErrorKind.DatabaseCorrupt)
        {
            return null;
        }
    }

    private void TakeHeader(FileHeader? found, LoggedPage copy)
    {
        HasHeader = found is not null;
        HasCurrentHeader = HasHeader && !copy.IsOutdated && (Log.LastUnknownFrame < 0 || copy.Frame > Log.LastUnknownFrame);
        FileHeader header = found ?? Header;
        if (!HasCurrentHeader)
        {
            long inFile = Math.Min(Limits.PagesPerTable, ((_file?.Length ?? 0) - 1) / Page.Size);
            int inLog = Log.PageCounts.TryGetValue(Id, out int count) ? count : 0;
            header.PageCount = Math.Max(header.PageCount, Math.Max((int)inFile, inLog));
        }

        Header = header;
    }
}
