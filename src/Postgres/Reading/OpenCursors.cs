namespace PSRecordDb.Postgres;

/// <summary>The cursors of a transaction that still have rows to fetch. Any thread may close one.</summary>
internal sealed class OpenCursors(Transaction transaction)
{
    private readonly HashSet<CursorStream> _open = [];
    private bool _endsWithLast;

    public void Add(CursorStream cursor)
    {
        lock (_open)
            _open.Add(cursor);
    }

    public void Remove(CursorStream cursor)
    {
        lock (_open)
        {
            if (_open.Remove(cursor))
                EndIfDone();
        }
    }

    /// <summary>A reader then holds no lock and no connection while the user's pipeline works through the last rows.</summary>
    public void EndWithLast()
    {
        lock (_open)
        {
            _endsWithLast = !transaction.Writes;
            EndIfDone();
        }
    }

    public void FetchRest()
    {
        List<CursorStream> open;
        lock (_open)
            open = [.. _open];
        open.ForEach(cursor => cursor.FetchRest());
    }

    private void EndIfDone()
    {
        if (_endsWithLast && _open.Count == 0)
            transaction.Dispose();
    }
}
