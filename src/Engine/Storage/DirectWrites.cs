namespace PSRecordDb.Engine.Storage;

/// <summary>
/// The table files that a transaction has written past the log. Each stays open until it is synced, since only then is a
/// failed write sure to be reported.
/// </summary>
internal sealed class DirectWrites(OpenFolder folder, int mostOpen) : IDisposable
{
    private readonly Dictionary<int, TableFiles.Loan> _unsynced = [];

    /// <summary>A failed sync loses what was written before it, so the transaction cannot go on.</summary>
    public Exception? SyncFailure { get; private set; }

    public IFile Open(int fileId)
    {
        if (!_unsynced.TryGetValue(fileId, out TableFiles.Loan? loan))
        {
            if (_unsynced.Count == mostOpen)
                Sync();
            loan = folder.Tables.Borrow(fileId);
            _unsynced.Add(fileId, loan);
        }

        folder.RequireUnchanged();
        return loan.File;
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
}
