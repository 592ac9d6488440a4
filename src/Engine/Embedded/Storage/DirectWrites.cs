using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>
/// The table files that a transaction has written past the log. Each stays open until it is synced, since only then is a
/// failed write sure to be reported.
/// </summary>
internal sealed class DirectWrites(OpenFolder folder, ulong databaseId, StoreOptions options) : IDisposable
{
    private readonly Dictionary<int, TableFiles.Loan> _unsynced = [];
    private ByteBuffer? _run;

    /// <summary>A failed sync loses what was written before it, so the transaction cannot go on.</summary>
    public Exception? SyncFailure { get; private set; }

    /// <summary>Whether so many new pages are worth a sync of their own.</summary>
    public bool IsWorthwhile(int newPages) => newPages >= options.DirectPages;

    /// <param name="numbers">In order.</param>
    public void Write(int fileId, List<int> numbers, Dictionary<int, byte[]> pages)
    {
        var writer = new PageRunWriter(Open(fileId), _run ??= new(Page.Size));
        foreach (int number in numbers)
        {
            Page.Seal(pages[number], databaseId, Page.Address(fileId, number));
            pages[number].CopyTo(writer.Next(number));
        }

        writer.Flush();
    }

    public void ReadBack(int fileId, int page, byte[] bytes)
    {
        int length = folder.Tables.Read(fileId, Page.Offset(page), bytes);
        folder.Tables.Verify(bytes, length, databaseId, Page.Address(fileId, page));
    }

    /// <summary>Cuts off what was written behind the committed pages.</summary>
    public void Discard(int fileId, int committedPages)
    {
        IFile file = Open(fileId);
        if (file.Length > Page.Offset(committedPages))
            file.Truncate(Page.Offset(committedPages));
        Forget(fileId);
    }

    public void Sync()
    {
        try
        {
            foreach (TableFiles.Loan loan in _unsynced.Values)
                loan.File.Sync();
        }
        catch (Exception error)
        {
            SyncFailure = error;
            throw;
        }
        finally
        {
            Dispose();
        }
    }

    /// <summary>For a file whose new pages no longer matter.</summary>
    public void Forget(int fileId)
    {
        if (_unsynced.TryGetValue(fileId, out TableFiles.Loan? loan))
            loan.Dispose();
        _unsynced.Remove(fileId);
    }

    public void Dispose()
    {
        foreach (TableFiles.Loan loan in _unsynced.Values)
            loan.Dispose();
        _unsynced.Clear();
    }

    private IFile Open(int fileId)
    {
        if (!_unsynced.TryGetValue(fileId, out TableFiles.Loan? loan))
        {
            if (_unsynced.Count == options.OpenFiles / 2)
                Sync();
            loan = folder.Tables.Borrow(fileId);
            _unsynced.Add(fileId, loan);
        }

        folder.RequireUnchanged();
        return loan.File;
    }
}
