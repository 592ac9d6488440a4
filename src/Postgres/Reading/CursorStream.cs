namespace PSRecordDb.Postgres;

/// <summary>The records of a query, fetched in growing pages, so that the connection is free between them.</summary>
internal sealed class CursorStream : RecordStream
{
    private const int LargestFirstPage = 1000;
    private const int LargestPage = 20_000;
    private readonly Transaction _transaction;
    private readonly Statement _query;
    private readonly RowReader _reader;
    private long _pageSize;
    private string? _cursor;
    private RecordSpool? _page;
    private RecordSpool? _rest;
    private RecordStream? _records;
    private bool _hasEnded;

    /// <param name="firstPage">How many records are likely to be enough.</param>
    public CursorStream(Transaction transaction, Statement query, RowReader reader, long firstPage = LargestFirstPage)
    {
        _transaction = transaction;
        _query = query;
        _reader = reader;
        _pageSize = Math.Clamp(firstPage, 1, LargestFirstPage);
        transaction.Cursors.Add(this);
    }

    /// <summary>Told before each page.</summary>
    public Action? OnFetch { get; init; }

    public override ReadOnlySpan<byte> Record => _records!.Record;

    public override RecordId Id => _records!.Id;

    public override bool Next()
    {
        while (_records?.Next() != true)
        {
            if (_hasEnded && _rest is null)
                return false;
            _page?.Dispose();
            (_page, _rest) = (_rest ?? Fetch(_pageSize), null);
            _records = _page.Read();
            _pageSize = Math.Min(LargestPage, 4 * _pageSize);
        }

        return true;
    }

    /// <summary>After this it needs no transaction.</summary>
    public void FetchRest() => _rest = Fetch(long.MaxValue);

    public override void Dispose()
    {
        _page?.Dispose();
        _rest?.Dispose();
        Close();
        base.Dispose();
    }

    private RecordSpool Fetch(long count)
    {
        if (_cursor is null)
        {
            _cursor = _transaction.NewName();
            _query.Text = $"DECLARE {_cursor} NO SCROLL CURSOR FOR {_query.Text}";
            _transaction.Link.Defer("SET LOCAL cursor_tuple_fraction = 1");
            _transaction.Link.Defer(_query);
        }

        OnFetch?.Invoke();
        var page = new RecordSpool(_transaction.Scratch);
        try
        {
            var fetch = new Statement($"FETCH {(count == long.MaxValue ? "ALL" : Statement.Number(count))} FROM {_cursor}");
            _transaction.Link.Run(fetch.Reading(row => page.Add(_reader.IdOf(row), _reader.RecordOf(row))));
        }
        catch
        {
            page.Dispose();
            throw;
        }

        if (page.Count < count)
            Close();
        return page;
    }

    private void Close()
    {
        if (_cursor is not null && !_hasEnded)
            _transaction.Link.Defer($"CLOSE {_cursor}");
        _hasEnded = true;
        _transaction.Cursors.Remove(this);
    }
}
