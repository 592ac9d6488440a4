namespace PSRecordDb.Postgres;

internal enum RowLock
{
    None,

    /// <summary>Nobody removes the row or changes a unique key of it.</summary>
    Key,

    /// <summary>Nobody changes it.</summary>
    Whole,
}

/// <summary>
/// Reads rows and locks them. After a wait, FOR UPDATE would judge the changed rows anew but choose no others, and so give an answer that
/// was true at no moment. So the rows are chosen first, and if one has changed by the time it is locked, all are chosen again.
/// </summary>
/// <param name="select">Has <see cref="Version"/> in its list.</param>
internal sealed class LockingRead(SqlTable table, Statement select, RowLock mode)
{
    /// <summary>How many fields are added to a statement's.</summary>
    public const int Fields = 2;

    public const string Version = ", ctid AS _rdb_version";

    private readonly Link _link = table.Transaction.Link;

    /// <summary>It takes the first rows of some order, so another try may well choose others.</summary>
    public bool IsPick { get; init; }

    public RecordStream Records(RowReader reader) =>
        Run(() => new RecordSpool(table.Transaction.Scratch), (records, row) => records.Add(reader.IdOf(row), reader.RecordOf(row)))
            .ReadOnce();

    /// <summary>A try fails only for a row that somebody has committed meanwhile, and that an earlier try has not kept locked.</summary>
    /// <param name="begin">Makes what takes the rows of one try.</param>
    public T Run<T>(Func<T> begin, Action<T, NpgsqlDataReader> take)
    {
        if (mode != RowLock.None)
            select.Text =
                $"SELECT *, _rdb_version IS NOT DISTINCT FROM (SELECT ctid FROM {table.Name} WHERE ctid = _rdb_version "
                + $"FOR {(mode == RowLock.Key ? "KEY SHARE" : "NO KEY UPDATE")}) FROM ({select.Text} OFFSET 0) AS _rdb_chosen";
        while (true)
        {
            T rows = begin();
            bool isKept = false;
            try
            {
                isKept = IsPick ? TryPick(row => take(rows, row)) : TryLock(row => take(rows, row));
                if (isKept)
                    return rows;
            }
            finally
            {
                if (!isKept)
                    (rows as IDisposable)?.Dispose();
            }
        }
    }

    private bool TryLock(Action<NpgsqlDataReader> take)
    {
        bool isUnchanged = true;
        _link.Run(
            select.Reading(row =>
            {
                isUnchanged &= mode == RowLock.None || row.GetBoolean(row.FieldCount - 1);
                take(row);
            })
        );
        return isUnchanged;
    }

    /// <summary>Two that kept the rows which they no longer want could wait for each other. Those who have lost then take turns.</summary>
    private bool TryPick(Action<NpgsqlDataReader> take)
    {
        _link.Defer("SAVEPOINT rdb_pick");
        bool isUnchanged = TryLock(take);
        if (!isUnchanged)
            _link.Defer("ROLLBACK TO rdb_pick");
        _link.Defer("RELEASE rdb_pick");
        if (!isUnchanged)
            _link.Defer(Statement.With("SELECT pg_advisory_xact_lock(hashtextextended($1, 0))", select.Text).IgnoringRows());
        return isUnchanged;
    }
}
