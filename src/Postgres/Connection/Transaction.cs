using System.Diagnostics;

namespace PSRecordDb.Postgres;

internal enum Purpose
{
    Read,
    Write,
    Create,
    Remove,
}

/// <summary>A transaction on the server, with the catalog as it sees it.</summary>
internal sealed class Transaction : IDisposable
{
    private const int GraceSeconds = 5;
    private readonly Waiter _waiter;
    private readonly Purpose _purpose;
    private readonly List<string> _savepoints = [];
    private string? _serverId;
    private DateTime _serverStart;
    private int _requestsAtStart;
    private int _names;
    private int _lineage;
    private int _beginnings;
    private (DateTime Time, long Timestamp) _clock;
    private bool _hasEnded;

    private Transaction(PostgresStore store, Waiter waiter, Purpose purpose)
    {
        Store = store;
        _purpose = purpose;
        _waiter = waiter;
        Patience = waiter.Limit;
        Names = new(store.Address.Schema);
        Cursors = new(this);
    }

    public PostgresStore Store { get; }

    public SqlNames Names { get; }

    public Link Link { get; private set; } = null!;

    public Catalog Catalog { get; set; } = null!;

    /// <summary>
    /// What it has locked or made. Undoing a step brings back the earlier value, as the server lets go of the step's locks.
    /// </summary>
    public Holdings Held { get; set; } = new();

    /// <summary>By the ids of the tables that it has searched or changed.</summary>
    public SortedDictionary<int, Searches> Searches { get; } = [];

    public Places Places => field ??= new(this);

    public OpenCursors Cursors { get; }

    /// <summary>How often a table has been opened.</summary>
    public int TableUses { get; set; }

    public TimeSpan Patience { get; private set; }

    public bool Writes => _purpose != Purpose.Read;

    public Caution Caution { get; set; } = Caution.OwnsHistory;

    /// <summary>By the server's clock, which comes with the catalog.</summary>
    public DateTime Now => _clock.Time + Stopwatch.GetElapsedTime(_clock.Timestamp);

    public bool IsImplicit { get; private init; }

    public bool IsNewDatabase { get; private set; }

    public Scratch Scratch => Store.Scratch(Link.Cancellation);

    private bool HasDoneNothing => Link.Requests == _requestsAtStart;

    public static Transaction Begin(PostgresStore store, Waiter waiter, Purpose purpose, string? table = null)
    {
        Readers.LimitNesting(store.Address);
        var transaction = new Transaction(store, waiter, purpose);
        store.Connect(link => transaction.Start(link, table is null ? [] : [transaction.KeyOf(table)]), waiter);
        if (purpose == Purpose.Read)
            Readers.Add(transaction);
        return transaction;
    }

    /// <summary>The one that the server puts around a single request. Nothing has been asked yet, so the catalog is a guess.</summary>
    public static Transaction Implicit(PostgresStore store, Waiter waiter, Catalog catalog) =>
        new(store, waiter, Purpose.Read)
        {
            Link = store.Open(waiter),
            Catalog = catalog,
            IsImplicit = true,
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

    public static Statement LimitingWaits(TimeSpan limit) =>
        $"SET LOCAL lock_timeout = {Statement.Number(Math.Max(1, (long)limit.TotalMilliseconds))}";

    /// <param name="patience">Null for that which it began with.</param>
    public void WaitUpTo(TimeSpan? patience)
    {
        if ((patience ?? _waiter.Limit) == Patience)
            return;
        Patience = patience ?? _waiter.Limit;
        Link.Defer(LimitingWaits(Patience));
    }

    public string NewName() => "rdb" + Statement.Number(++_names);

    /// <summary>Has the statement go with the next request, unless it has done so already.</summary>
    public void Hold(Claim claim, Func<Statement> statement)
    {
        if (Holds(claim))
            return;
        Link.Defer(statement());
        Held = Held.With(claim);
    }

    public bool Holds(Claim claim) => Held.Claims.Contains(claim);

    /// <param name="first">Go in the same request.</param>
    /// <returns>False if the snapshot is older than the last change of the catalog.</returns>
    public bool ReadCatalog(params Statement[] first)
    {
        (Catalog, DateTime clock, bool isOutdated) = Catalog.Read(this, first);
        _clock = (clock, Stopwatch.GetTimestamp());
        return !isOutdated;
    }

    /// <summary>Shares the locks on some definitions. A reader that has waited for a change begins again if it can, to see it.</summary>
    public void Share(long[] keys)
    {
        bool hadDoneNothing = HasDoneNothing;
        bool isCurrent = true;
        Aside(() => Attempt(() => isCurrent = ReadCatalog(DefinitionLocks.Sharing(keys))));
        Held = Held.With([.. keys.Select(key => new Claim(ClaimKind.Definition, key))]);
        if (hadDoneNothing && !isCurrent)
            Aside(() => BeginAgain(keepsDefinitions: true));
        if (hadDoneNothing)
            _lineage = Catalog.Lineage;
    }

    /// <summary>If it has done nothing yet it begins again, and so holds no lock during the wait. The wait must read the catalog.</summary>
    public void WaitHoldingLeast(Action wait)
    {
        if (!HasDoneNothing || IsNewDatabase || Holds(new(ClaimKind.TurnToCreate)))
        {
            wait();
            return;
        }

        Aside(() =>
        {
            BeginAgain(keepsDefinitions: false);
            wait();
        });
        _lineage = Catalog.Lineage;
    }

    /// <summary>For requests that may wait in vain. The transaction then goes on as it was before them.</summary>
    public void Attempt(Action requests)
    {
        Link.Run();
        Link.Defer("SAVEPOINT rdb_attempt");
        try
        {
            requests();
            Link.Defer("RELEASE rdb_attempt");
        }
        catch (EngineException error) when (error.Kind == ErrorKind.DatabaseBusy)
        {
            Link.Undo("ROLLBACK TO rdb_attempt", "RELEASE rdb_attempt");
            throw;
        }
    }

    public T Atomically<T>(Func<T> step)
    {
        string name = NewName();
        Holdings before = Held;
        int beginnings = _beginnings;
        Dictionary<int, int> marks = Searches.ToDictionary(each => each.Key, each => each.Value.Mark);
        Aside(() => Link.Run($"SAVEPOINT {name}"));
        _savepoints.Add(name);
        try
        {
            T result = step();
            Aside(() => Link.Run($"RELEASE {name}"));
            return result;
        }
        catch
        {
            Held = beginnings == _beginnings ? before : new();
            foreach ((int table, Searches searches) in Searches)
                searches.GoBackTo(marks.GetValueOrDefault(table));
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
        this.SettleWithEarlierVersions(_lineage);
        CheckSearches();
        Link.Run();
        int requests = Link.Requests;
        try
        {
            if (!Link.Commit())
                throw CommitOutcome.Unconfirmed(Store);
        }
        catch (Exception error)
            when (error is EngineException { Kind: ErrorKind.ConnectionFailure } or OperationCanceledException && Link.Requests > requests)
        {
            TimeSpan patience = Link.Cancellation.IsCancellationRequested ? TimeSpan.Zero : _waiter.Limit;
            if (!CommitOutcome.WasCommitted(Store, _serverId!, _serverStart, patience))
                throw;
        }

        _hasEnded = true;
        Store.LastCatalog = Catalog;
    }

    public void Dispose()
    {
        Readers.Remove(this);
        if (_hasEnded)
            Link.Dispose();
        else
            Abandon(Link);
        _hasEnded = true;
    }

    /// <summary>Fetches all that its cursors have left, and ends.</summary>
    public void MakeWay()
    {
        Cursors.FetchRest();
        Dispose();
        Link.Failure = new EngineException(ErrorKind.DatabaseBusy, "A later command of the pipeline has changed the definition of a table.")
        {
            Remedy = "Put the reading command in parentheses, so that it ends first.",
        };
    }

    private void Start(Link link, long[] definitions)
    {
        Link = link;
        try
        {
            Open([], definitions);
        }
        catch (EngineException error)
            when (ServerErrors.StateOf(error) is PostgresErrorCodes.UndefinedTable or PostgresErrorCodes.InvalidSchemaName)
        {
            if (_purpose != Purpose.Create)
                throw new EngineException(ErrorKind.DatabaseNotFound, $"There is no database at '{Store.Location}'.")
                {
                    Remedy = "Check the address and its schema, or make one with New-RdbDatabase or Open-RdbDatabase -Create.",
                };
            link.Undo(["ROLLBACK", .. Opening()]);
            IsNewDatabase = Catalog.TryCreate(this);
            ReadCatalog();
        }

        _lineage = Catalog.Lineage;
        _requestsAtStart = link.Requests;
    }

    /// <summary>Also sets what the server, the role or the environment may have set otherwise.</summary>
    private IEnumerable<Statement> Opening()
    {
        yield return Writes ? "BEGIN ISOLATION LEVEL READ COMMITTED" : "BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY";
        yield return LimitingWaits(Patience);
        yield return "SET LOCAL quote_all_identifiers = off";
        if (!Writes)
            yield break;
        yield return new Statement(
            "SELECT pg_current_xact_id()::text, pg_postmaster_start_time(), current_setting('session_replication_role'), "
                + "set_config('rdb.writer', 'on', true), set_config('bytea_output', 'hex', true), "
                + "set_config('client_min_messages', 'warning', true), "
                + "set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'local'), true)"
        ).Reading(row =>
        {
            (_serverId, _serverStart) = (row.GetString(0), row.GetDateTime(1));
            if (row.GetString(2) == "replica")
                throw new EngineException(
                    ErrorKind.ReadOnly,
                    $"The role of '{Store.Location}' has session_replication_role = replica, under which the server checks no keys."
                )
                {
                    Outcome = Outcomes.NothingChanged,
                    Remedy = "Use another role, or have that setting removed.",
                };
        });
    }

    /// <summary>Begins on the server, as often as it takes to get a snapshot that is no older than the locks.</summary>
    private void Open(Statement[] first, long[] definitions)
    {
        // It waits only for definitions, so a longer silence means that a firewall, say, has dropped the connection while it was idle.
        Statement sharing = DefinitionLocks.Sharing(
            _purpose is Purpose.Write or Purpose.Create ? [.. definitions, this.KeyOfDatabase()] : definitions
        );
        sharing.MostSeconds = (2 * (int)Patience.TotalSeconds) + GraceSeconds;
        while (!ReadCatalog([.. first, .. Opening(), sharing]))
            first = ["ROLLBACK"];
        Held = new Holdings().With([.. definitions.Select(key => new Claim(ClaimKind.Definition, key))]);
    }

    private void BeginAgain(bool keepsDefinitions)
    {
        _beginnings++;
        Link.Undo();
        Open(
            ["ROLLBACK"],
            [.. Held.Claims.Where(claim => keepsDefinitions && claim.Kind == ClaimKind.Definition).Select(claim => claim.Subject)]
        );
        Link.Run([.. _savepoints.Select(name => new Statement($"SAVEPOINT {name}"))]);
    }

    /// <summary>For requests that touch no record, and so do not keep the transaction from beginning again.</summary>
    public void Aside(Action requests)
    {
        bool hadDoneNothing = HasDoneNothing;
        requests();
        if (hadDoneNothing)
            _requestsAtStart = Link.Requests;
    }

    private void CheckSearches()
    {
        List<Searches> open = [.. Searches.Values.Where(searches => searches.NeedsCheck)];
        if (open.Count == 0)
            return;

        // The identity counters have the locks with the tables' own ids.
        Link.Defer(
            Statement
                .With("SELECT pg_advisory_xact_lock($1, -id) FROM unnest($2) AS id", (int)Catalog.DatabaseId, Searches.Keys.ToArray())
                .IgnoringRows()
        );
        open.ForEach(searches => searches.Check());
    }

    private void TryUndo(string savepoint)
    {
        try
        {
            Link.Undo($"ROLLBACK TO {savepoint}", $"RELEASE {savepoint}");
            ReadCatalog();
        }
        catch (Exception error) when (error is EngineException or OperationCanceledException)
        {
            // The link keeps the failure, and refuses all that follows.
        }
    }
}
