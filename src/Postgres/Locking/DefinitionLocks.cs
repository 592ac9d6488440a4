namespace PSRecordDb.Postgres;

/// <summary>
/// The locks that keep definitions as a transaction has read them.
/// 1. A transaction shares an advisory lock on the name of each table that it uses, and reads the catalog after it has got that.
/// 2. One that alters a table has that lock alone, and those of the tables that are tied to it by foreign keys.
/// 3. Those that change the catalog take turns, by a lock on the gate, _rdb_database, that keeps no reader of it out.
/// 4. Version 0.2 knows only the gate, which it shares throughout. So an alteration has the gate alone while it commits, and nobody else
///    holds it for longer than a request. A writer checks at its commit that version 0.2 has changed no definition meanwhile.
/// 5. Version 0.2 locks the gate before a table, and this one after. Where each would wait for the other, this one gives way.
/// </summary>
internal static class DefinitionLocks
{
    private static readonly TimeSpan FirstTry = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LongestTry = TimeSpan.FromSeconds(8);

    /// <summary>The same for every spelling of the name. It needs no catalog.</summary>
    public static long KeyOf(this Transaction transaction, string table)
    {
        var bytes = new ByteBuffer();
        bytes.AddCounted(StoredText.ToBytes(transaction.Store.Address.Schema));
        KeyCodec.WriteTextStart(StoredText.ToBytes(table), bytes);
        return (long)Hashing.Of(bytes.Span);
    }

    /// <summary>Writers share it from their start, so that the database is not removed under one that has used no table yet.</summary>
    public static long KeyOfDatabase(this Transaction transaction) => transaction.KeyOf("");

    public static Statement Sharing(long[] keys) => Locking("pg_advisory_xact_lock_shared", keys);

    public static EngineException Changed() =>
        new(ErrorKind.DatabaseBusy, "Someone else has just changed the definition of a table.")
        {
            DefinitionsChanged = true,
            MayBeRepeated = true,
            Outcome = Outcomes.NothingChanged,
            Remedy = "Try again.",
        };

    /// <summary>After this, the catalog is right for these tables until the transaction ends.</summary>
    public static void ShareDefinitions(this Transaction transaction, IEnumerable<string> tables)
    {
        long[] keys = [.. tables.Select(transaction.KeyOf).Where(key => !transaction.Holds(new(ClaimKind.Definition, key)))];
        if (keys.Length > 0 && !transaction.IsImplicit)
            transaction.Share(keys);
    }

    /// <summary>After this, no table is made or altered but by this transaction.</summary>
    public static void TakeTurnToCreate(this Transaction transaction)
    {
        if (transaction.Holds(new(ClaimKind.TurnToCreate)))
            return;
        Catalog before = transaction.Catalog;
        transaction.WaitHoldingLeast(() => transaction.Attempt(() => transaction.ReadCatalog(Turn(transaction))));
        TakeNote(transaction);
        if (!transaction.Catalog.Extends(before))
            throw Changed();
    }

    /// <summary>After this, no other transaction uses these tables, or any that is tied to one.</summary>
    public static void TakeToAlter(this Transaction transaction, IEnumerable<TableDefinition> tables)
    {
        Catalog before = transaction.Catalog;
        TableDefinition[] altered = [.. tables.Where(table => table.Role != TableRole.Internal && !table.IsOfCatalog)];
        long[] keys =
        [
            .. altered
                .SelectMany(before.WithTied)
                .Where(table => !transaction.Held.NewTables.Contains(table.Id))
                .Select(table => transaction.KeyOf(table.Name))
                .Where(key => !transaction.Holds(new(ClaimKind.DefinitionAlone, key))),
        ];
        if (keys.Length == 0)
            return;
        List<(Claim, Statement)> others = [];
        if (transaction.Store.HasMetEarlierVersion)
            others.Add(GateAlone(transaction));
        if (Array.Exists(altered, table => table.Role == TableRole.Tracked))
            others.Add(transaction.HistoryLock());
        TakeAlone(transaction, keys, others);
        if (transaction.Catalog.Cookie != before.Cookie)
            throw Changed();
    }

    /// <summary>After this, no other transaction uses any table.</summary>
    public static void TakeEverything(this Transaction transaction)
    {
        for (Catalog? before = null; before?.Cookie != transaction.Catalog.Cookie;)
        {
            before = transaction.Catalog;
            TakeAlone(
                transaction,
                [transaction.KeyOfDatabase(), .. before.Tables.Select(table => transaction.KeyOf(table.Name))],
                [GateAlone(transaction)]
            );
        }
    }

    /// <summary>The last step before a commit.</summary>
    public static void SettleWithEarlierVersions(this Transaction transaction, int lineage)
    {
        bool hasAltered = transaction.Held.Claims.Any(claim => claim.Kind == ClaimKind.DefinitionAlone);
        if (hasAltered && !transaction.Holds(new(ClaimKind.GateAlone)))
        {
            Statement givingWay = HeldUpAtGate(transaction, "AccessShareLock")
                .Reading(_ =>
                {
                    transaction.Store.HasMetEarlierVersion = true;
                    throw Conflict.Error(transaction.Store.Address);
                });
            WaitInShortTries(transaction, [GateAlone(transaction).Statement], beforeEach: givingWay);
        }

        if (!transaction.Holds(new(ClaimKind.TurnToCreate)))
        {
            transaction.Link.Defer(Conflict.IfAny(HeldUpAtGate(transaction, "AccessExclusiveLock")));
            transaction.Link.Defer(
                Conflict.IfAny(Statement.With($"SELECT version FROM {transaction.Names.Gate} WHERE cookie >> 32 <> $1", lineage))
            );
        }
        else if (transaction.Catalog.Lineage != lineage)
        {
            throw Changed();
        }
    }

    /// <summary>Finds those who have the gate and wait for this transaction.</summary>
    private static Statement HeldUpAtGate(Transaction transaction, string mode) =>
        Statement.With(
            "SELECT pid FROM pg_locks WHERE CASE WHEN relation = $1::regclass AND mode = $2 AND granted "
                + "THEN pg_backend_pid() = ANY(pg_blocking_pids(pid)) END",
            transaction.Names.Gate,
            mode
        );

    private static Statement Locking(string function, long[] keys) =>
        Statement.With($"SELECT {function}(key) FROM unnest($1) AS key", keys.Order().ToArray()).IgnoringRows();

    private static Statement Turn(Transaction transaction) => $"LOCK {transaction.Names.Gate} IN SHARE UPDATE EXCLUSIVE MODE";

    private static (Claim Claim, Statement Statement) GateAlone(Transaction transaction) =>
        (new(ClaimKind.GateAlone), $"LOCK {transaction.Names.Gate} IN ACCESS EXCLUSIVE MODE");

    private static void TakeAlone(Transaction transaction, long[] keys, List<(Claim Claim, Statement Statement)> others)
    {
        Readers.MakeWayForChange(transaction.Store.Address);
        transaction.WaitHoldingLeast(() =>
        {
            WaitInShortTries(
                transaction,
                [Turn(transaction), Locking("pg_advisory_xact_lock", keys), .. others.Select(each => each.Statement)]
            );
            transaction.ReadCatalog();
        });
        TakeNote(transaction);
        transaction.Held = transaction.Held.With(
            [
                .. keys.Select(key => new Claim(ClaimKind.Definition, key)),
                .. keys.Select(key => new Claim(ClaimKind.DefinitionAlone, key)),
                .. others.Select(each => each.Claim),
            ]
        );
    }

    private static void TakeNote(Transaction transaction)
    {
        if (!transaction.Holds(new(ClaimKind.TurnToCreate)))
            transaction.Aside(() => Catalog.AllowForPublication(transaction));
        transaction.Held = transaction.Held.With(new Claim(ClaimKind.TurnToCreate));
    }

    /// <summary>Whoever wants one of the locks later queues behind it, so it lets them pass now and then.</summary>
    private static void WaitInShortTries(Transaction transaction, Statement[] locks, Statement? beforeEach = null)
    {
        var waiter = new Waiter(transaction.Patience, transaction.Link.Cancellation);
        for (TimeSpan patience = FirstTry; ; patience = patience < LongestTry ? 2 * patience : patience)
        {
            TimeSpan left = waiter.Limit - waiter.Elapsed;
            if (beforeEach is not null)
                transaction.Link.Run(beforeEach);
            try
            {
                Statement shortly = Transaction.LimitingWaits(patience < left ? patience : left);
                transaction.Attempt(() => transaction.Link.Run([shortly, .. locks, Transaction.LimitingWaits(waiter.Limit)]));
                return;
            }
            catch (EngineException error) when (patience < left && ServerErrors.StateOf(error) == PostgresErrorCodes.LockNotAvailable)
            {
                // The attempt has let go of what it had got.
            }
        }
    }
}
