namespace PSRecordDb.Postgres;

/// <summary>
/// A table's identity counter. One number comes from its sequence and holds nobody up. For more, or for a number that a record brings, a
/// transaction takes the counter for itself until it ends, and sets the sequence as it commits.
/// </summary>
internal static class Identities
{
    public static long Last(Transaction transaction, int tableId) =>
        transaction.Held.Counters.TryGetValue(tableId, out long own)
            ? own
            : transaction.Link.Scalar<long>(
                $"SELECT CASE WHEN is_called THEN last_value ELSE 0 END FROM {transaction.Names.Counter(tableId)}"
            );

    public static long TakeOne(Transaction transaction, int tableId)
    {
        // Going back to the savepoint lets go of the lock, and not of the number.
        long number = 0;
        transaction.Link.Run(
            "SAVEPOINT rdb_number",
            Lock("pg_advisory_xact_lock_shared", transaction, tableId),
            Statement.With("SELECT nextval($1::regclass)", transaction.Names.Counter(tableId)).Reading(row => number = row.GetInt64(0)),
            "ROLLBACK TO rdb_number",
            "RELEASE rdb_number"
        );
        return number;
    }

    /// <summary>Gives the last number so far.</summary>
    public static long TakeCounter(Transaction transaction, int tableId)
    {
        transaction.Link.Defer(Lock("pg_advisory_xact_lock", transaction, tableId));
        return Last(transaction, tableId);
    }

    public static void Publish(Transaction transaction)
    {
        foreach ((int tableId, long last) in transaction.Held.Counters.Where(counter => counter.Value > 0))
            transaction.Link.Defer(
                Statement.With("SELECT setval($1::regclass, $2)", transaction.Names.Counter(tableId), last).IgnoringRows()
            );
    }

    private static Statement Lock(string function, Transaction transaction, int tableId) =>
        Statement.With($"SELECT {function}($1, $2)", (int)transaction.Catalog.DatabaseId, tableId).IgnoringRows();
}
