namespace PSRecordDb.Postgres;

/// <summary>The records of a query, fetched in growing pages, so that the connection is free between them.</summary>
/// <param name="firstPage">How many records are likely to be enough.</param>
internal sealed class CursorStream(Transaction transaction, Statement query, RowReader reader, long firstPage = 1000) : RecordStream
{
    private const int LargestPage = 20_000;
    private long _pageSize = Math.Clamp(firstPage, 1, 1000);
    private string? _cursor;
    private RecordSpool? _page;
    private RecordStream? _records;
    private bool _hasEnded;

    /// <summary>Told before each page.</summary>
    public Action? OnFetch { get; init; }

    public override ReadOnlySpan<byte> Record => _records!.Record;

    public override RecordId Id => _records!.Id;

    public override bool Next()
    {
        while (_records?.Next() != true)
        {
            if (_hasEnded)
                return false;
            Fetch();
        }

        return true;
    }

    public override void Dispose()
    {
        _page?.Dispose();
        Close();
        base.Dispose();
    }

    private void Fetch()
    {
        if (_cursor is null)
        {
            _cursor = transaction.NewName();
            query.Text = $"DECLARE {_cursor} NO SCROLL CURSOR FOR {query.Text}";
            transaction.Link.Defer("SET LOCAL cursor_tuple_fraction = 1");
            transaction.Link.Defer(query);
        }

        OnFetch?.Invoke();
        _page?.Dispose();
        RecordSpool page = _page = new(transaction.Scratch);
        transaction.Link.Run(
            new Statement($"FETCH {Statement.Number(_pageSize)} FROM {_cursor}").Reading(row =>
                page.Add(reader.IdOf(row), reader.RecordOf(row))
            )
        );
        _records = page.Read();
        if (page.Count < _pageSize)
            Close();
        _pageSize = Math.Min(LargestPage, 4 * _pageSize);
    }

    private void Close()
    {
        if (_cursor is not null && !_hasEnded)
            transaction.Link.Defer($"CLOSE {_cursor}");
        _hasEnded = true;
    }
}
