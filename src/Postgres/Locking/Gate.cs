namespace PSRecordDb.Postgres;

/// <summary>
/// The lock on the table _rdb_database. Every transaction shares it, those that make tables take turns at it, and one that changes a
/// table's definition has it alone.
/// </summary>
internal static class Gate
{
    private static readonly TimeSpan FirstTry = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestTry = TimeSpan.FromSeconds(8);

    public static Statement Sharing(SqlNames names) => Locking(names, "ACCESS SHARE");

    /// <summary>After this, no table is made but by this transaction.</summary>
    public static void TakeTurnToCreate(this Transaction transaction)
    {
        Catalog before = transaction.Catalog;
        Take(transaction, ClaimKind.TurnToCreate, () => transaction.Link.Defer(Locking(transaction.Names, "SHARE UPDATE EXCLUSIVE")));
        if (!transaction.Catalog.Extends(before))
            throw DefinitionsChanged();
    }

    /// <summary>After this, no other transaction is under way.</summary>
    public static void TakeGateToAlter(this Transaction transaction)
    {
        long cookie = transaction.Catalog.Cookie;
        transaction.TakeGateAlone();
        if (transaction.Catalog.Cookie != cookie)
            throw DefinitionsChanged();
    }

    /// <summary>The same for work that has relied on no definition so far.</summary>
    public static void TakeGateAlone(this Transaction transaction)
    {
        Readers.MakeWayForChange(transaction.Store.Address);
        Take(transaction, ClaimKind.GateAlone, () => WaitToBeAlone(transaction));
    }

    private static Statement Locking(SqlNames names, string mode) => $"LOCK {names.Gate} IN {mode} MODE";

    private static EngineException DefinitionsChanged() =>
        new(ErrorKind.DatabaseBusy, "Someone else has just changed the definition of a table.")
        {
            DefinitionsChanged = true,
            Outcome = Outcomes.NothingChanged,
            Remedy = "Try again.",
        };

    /// <summary>
    /// One that shares the gate while it waits would hold up the very one that it waits for, should that want to be alone.
    /// </summary>
    private static void Take(Transaction transaction, ClaimKind kind, Action wait)
    {
        if (transaction.Holds(new(kind)) || transaction.Holds(new(ClaimKind.GateAlone)))
            return;
        transaction.WaitHoldingLeast(() =>
        {
            wait();
            transaction.Catalog = Catalog.Read(transaction);
        });
        transaction.Held = transaction.Held.With(new(kind));
        transaction.Aside(() => Catalog.AllowForPublication(transaction));
    }

    /// <summary>Everyone who comes later queues behind it, so it lets them pass now and then.</summary>
    private static void WaitToBeAlone(Transaction transaction)
    {
        Link link = transaction.Link;
        var waiter = new Waiter(transaction.Patience, link.Cancellation);
        link.Run();
        for (TimeSpan patience = FirstTry; ; patience = patience < LongestTry ? 2 * patience : patience)
        {
            TimeSpan left = waiter.Limit - waiter.Elapsed;
            try
            {
                link.Run(
                    "SAVEPOINT rdb_gate",
                    Transaction.LimitingWaits(patience < left ? patience : left),
                    Locking(transaction.Names, "ACCESS EXCLUSIVE"),
                    Transaction.LimitingWaits(waiter.Limit),
                    "RELEASE rdb_gate"
                );
                return;
            }
            catch (EngineException error) when (patience < left && ServerErrors.StateOf(error) == PostgresErrorCodes.LockNotAvailable)
            {
                link.Undo("ROLLBACK TO rdb_gate", "RELEASE rdb_gate");
            }
        }
    }
}
