namespace PSRecordDb.Postgres;

/// <summary>
/// A writer's locks on the history.
/// 1. Every writer of a table with history holds the history's lock: alone if it needs that, as version 0.2 always does, and else shared.
/// 2. Commits are numbered in their order, so those who share the lock take turns from their numbering to their end.
/// </summary>
internal sealed class Rivals(Transaction transaction) : IRivals
{
    public Caution Caution
    {
        get => transaction.Caution;
        set => transaction.Caution = value;
    }

    public void KeepOutOf(TableSchema table) => SqlTable.Open(transaction, table).LockWhole();

    public void TakeTurnInHistory(IEnumerable<TableSchema> appendedTo)
    {
        var turn = new Claim(ClaimKind.TurnInHistory);
        if (transaction.Holds(turn))
            return;
        transaction.JoinHistory();
        foreach (TableSchema table in appendedTo)
            transaction.Places.Prefetch(SqlTable.Open(transaction, table));
        transaction.Hold(turn, () => Statement.With("SELECT pg_advisory_xact_lock($1)", transaction.Catalog.DatabaseId + 1).IgnoringRows());
    }

    public bool TryTakePruning() =>
        transaction.Link.Scalar<bool>(Statement.With("SELECT pg_try_advisory_xact_lock($1)", transaction.Catalog.DatabaseId + 2));
}

internal static class HistoryLocks
{
    public static (Claim Claim, Statement Statement) HistoryLock(this Transaction transaction)
    {
        bool isShared = transaction.Caution == Caution.SharesHistory;
        string function = isShared ? "pg_advisory_xact_lock_shared" : "pg_advisory_xact_lock";
        return (
            new(isShared ? ClaimKind.History : ClaimKind.HistoryAlone),
            Statement.With($"SELECT {function}($1)", transaction.Catalog.DatabaseId).IgnoringRows()
        );
    }

    public static void JoinHistory(this Transaction transaction)
    {
        (Claim claim, Statement statement) = transaction.HistoryLock();
        transaction.Hold(claim, () => statement);
    }
}
