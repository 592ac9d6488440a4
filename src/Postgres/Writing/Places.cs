namespace PSRecordDb.Postgres;

/// <summary>Gives a transaction blocks of places for new records, from each table's sequence.</summary>
internal sealed class Places(Transaction transaction)
{
    public const int PerBlock = 1 << 16;
    private readonly Dictionary<int, long> _prefetched = [];

    /// <summary>Asks for a block with the next request, so that it is at hand when it is needed.</summary>
    public void Prefetch(SqlTable table)
    {
        int id = table.Schema.Definition.Id;
        transaction.Link.Defer(Asking(id).Reading(row => _prefetched[id] = row.GetInt64(0)));
    }

    public long TakeBlock(int tableId) =>
        _prefetched.Remove(tableId, out long block) ? block : transaction.Link.Scalar<long>(Asking(tableId));

    private Statement Asking(int tableId) => Statement.With("SELECT nextval($1::regclass)", transaction.Names.Blocks(tableId));
}
