namespace PSRecordDb.Postgres;

internal enum Purpose
{
    Read,
    Write,
    Create,
}

/// <summary>
/// A transaction on the server, with the catalog as it sees it. The table _rdb_database is the gate: every transaction shares it,
/// those that make tables take turns at it, and one that changes a table's definition has it alone.
/// </summary>
internal sealed class Transaction : IDisposable
{
    private readonly Waiter _waiter;
    private readonly List<string> _savepoints = [];
    private string? _serverId;
    private DateTime _serverStart;
    private int _requestsAtStart;
    private int _names;
    private bool _hasEnded;

    private Transaction(PostgresStore store, Waiter waiter, bool writes)
    {
        Store = store;
        Writes = writes;
        _waiter = waiter;
        Names = new(store.Address.Schema);
    }

    public PostgresStore Store { get; }

    public SqlNames Names { get; }

    public Link Link { get; private set; } = null!;

    public Catalog Catalog { get; set; } = null!;

    /// <summary>
    /// What it has locked or made. Undoing a step brings back the earlier value, as the server lets go of the step's locks.
    /// </summary>
    public Holdings Held { get; set; } = new();

    public HashSet<CursorStream> Cursors { get; } = [];

    public bool Writes { get; }

    public bool IsNewDatabase { get; private set; }

    public Scratch Scratch => Store.Scratch(Link.Cancellation);

    private Statement SharingGate => $"LOCK {Names.Gate} IN ACCESS SHARE MODE";

    private bool HasDoneNothing => Link.Requests == _requestsAtStart;

    public static Transaction Begin(PostgresStore store, Waiter waiter, Purpose purpose)
    {
        var transaction = new Transaction(store, waiter, purpose != Purpose.Read);
        store.Connect(link => transaction.Start(link, purpose), waiter.Cancellation);
        if (purpose == Purpose.Read)
            store.Readers[transaction] = Environment.CurrentManagedThreadId;
        return transaction;
    }

    /// <summary>The one that the server puts around a single request. Nothing has been asked yet, so the catalog is a guess.</summary>
    public static Transaction Implicit(PostgresStore store, Waiter waiter, Catalog catalog) =>
        new(store, waiter, writes: false)
        {
            Link = store.Open(waiter.Cancellation),
            Catalog = catalog,
            _hasEnded = true,
        };

    public static void Abandon(Link link)
    {
        try
        {
            link.Undo("ROLLBACK");
        }
        catch (EngineException)
        {
            // The server rolls back what a lost connection has left.
        }
        finally
        {
            link.Dispose();
        }
    }

    public string NewName() => "rdb" + Statement.Number(++_names);

    /// <summary>Has the statement go with the next request, unless it has done so already.</summary>
    public void Hold(Claim claim, Func<Statement> statement)
    {
        if (Holds(claim))
            return;
        Link.Defer(statement());
        Held = Held with { Claims = Held.Claims.Add(claim) };
    }

    public bool Holds(Claim claim) => Held.Claims.Contains(claim);

    /// <summary>After this, no table is made but by this transaction.</summary>
    public void TakeTurnToCreate() => TakeGate(ClaimKind.TurnToCreate);

    /// <summary>After this, no other transaction is under way.</summary>
    public void TakeGateAlone()
    {
        // This thread's readers are further up its pipeline, and would never end.
        foreach ((Transaction reader, int thread) in Store.Readers)
        {
            if (thread == Environment.CurrentManagedThreadId)
                reader.MakeWay();
        }

        // Two that share the gate and want it alone would wait for each other, so one that has done nothing yet begins again.
        if (HasDoneNothing && !IsNewDatabase && !Holds(new(ClaimKind.GateAlone)))
        {
            Link.Undo(["ROLLBACK", .. Opening()]);
            Held = new();
            TakeGate(ClaimKind.GateAlone);
            Link.Run([.. _savepoints.Select(name => new Statement($"SAVEPOINT {name}"))]);
        }

        TakeGate(ClaimKind.GateAlone);
    }

    public T Atomically<T>(Func<T> step)
    {
        string name = NewName();
        Holdings before = Held;
        Prepare(() => Link.Run($"SAVEPOINT {name}"));
        _savepoints.Add(name);
        try
        {
            T result = step();
            Link.Run($"RELEASE {name}");
            return result;
        }
        catch
        {
            Held = before;
            TryUndo(name);
            throw;
        }
        finally
        {
            _savepoints.Remove(name);
        }
    }

    public void Commit()
    {
        Link.Run();
        Link.Cancellation.ThrowIfCancellationRequested();

        // Once it is sent, a commit is seen through.
        Link.Cancellation = default;
        try
        {
            Link.Run("COMMIT");
        }
        catch (EngineException error) when (error.Kind == ErrorKind.ConnectionFailure)
        {
            if (!CommitOutcome.WasCommitted(Store, _serverId!, _serverStart, _waiter.Limit))
                throw;
        }

        _hasEnded = true;
        Store.LastCatalog = Catalog;
    }

    public void Dispose()
    {
        Store.Readers.TryRemove(this, out _);
        if (_hasEnded)
            Link.Dispose();
        else
            Abandon(Link);
        _hasEnded = true;
    }

    /// <summary>Fetches all that its cursors have left, and ends.</summary>
    private void MakeWay()
    {
        foreach (CursorStream cursor in Cursors.ToList())
            cursor.FetchRest();
        Store.Readers.TryRemove(this, out _);
        Link.Undo("ROLLBACK");
        Link.Failure = new EngineException(ErrorKind.DatabaseBusy, "A later command of the pipeline has changed the definition of a table.")
        {
            Remedy = "Put the reading command in parentheses, so that it ends first.",
        };
        _hasEnded = true;
    }

    private void Start(Link link, Purpose purpose)
    {
        Link = link;
        try
        {
            Catalog = Catalog.Read(this, [.. Opening(), SharingGate]);
        }
        catch (EngineException error)
            when (ServerErrors.StateOf(error) is PostgresErrorCodes.UndefinedTable or PostgresErrorCodes.InvalidSchemaName)
        {
            if (purpose != Purpose.Create)
                throw new EngineException(ErrorKind.DatabaseNotFound, $"There is no database at '{Store.Location}'.")
                {
                    Remedy = "Check the address and its schema, or make one with New-RdbDatabase or Open-RdbDatabase -Create.",
                };
            link.Undo(["ROLLBACK", .. Opening()]);
            IsNewDatabase = Catalog.TryCreate(this);
            Catalog = Catalog.Read(this, SharingGate);
        }

        _requestsAtStart = link.Requests;
    }

    private IEnumerable<Statement> Opening()
    {
        yield return Writes ? "BEGIN ISOLATION LEVEL READ COMMITTED" : "BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY";
        yield return $"SET LOCAL lock_timeout = {Statement.Number(Math.Max(1, (long)_waiter.Limit.TotalMilliseconds))}";
        if (!Writes)
            yield break;
        yield return new Statement(
            "SELECT pg_current_xact_id()::text, pg_postmaster_start_time(), set_config('rdb.writer', "
                + "'on', true), set_config('bytea_output', 'hex', true)"
        ).Reading(row => (_serverId, _serverStart) = (row.GetString(0), row.GetDateTime(1)));
    }

    private void TakeGate(ClaimKind claim)
    {
        if (Holds(new(claim)))
            return;
        Hold(new(claim), () => $"LOCK {Names.Gate} IN {(claim == ClaimKind.GateAlone ? "ACCESS" : "SHARE UPDATE")} EXCLUSIVE MODE");
        Prepare(() => Catalog = Catalog.Read(this));
    }

    /// <summary>For requests that touch no record, and so do not keep the transaction from beginning again.</summary>
    private void Prepare(Action requests)
    {
        bool hadDoneNothing = HasDoneNothing;
        requests();
        if (hadDoneNothing)
            _requestsAtStart = Link.Requests;
    }

    private void TryUndo(string savepoint)
    {
        try
        {
            Link.Undo($"ROLLBACK TO {savepoint}", $"RELEASE {savepoint}");
            Catalog = Catalog.Read(this);
        }
        catch (Exception error) when (error is EngineException or OperationCanceledException)
        {
            // The link keeps the failure, and refuses all that follows.
        }
    }
}
