using System.Collections.Concurrent;

namespace PSRecordDb.Postgres;

/// <summary>A database in a schema of a PostgreSQL server.</summary>
internal sealed class PostgresStore : IStore
{
    private const int LongestPauseMilliseconds = 1000;
    private static readonly ConcurrentDictionary<ServerAddress, PostgresStore> Stores = new();
    private readonly ServerErrors _errors;

    private PostgresStore(ServerAddress address, WildcardFactory wildcards)
    {
        Address = address;
        Wildcards = wildcards;
        _errors = new(address);
    }

    public ServerAddress Address { get; }

    public WildcardFactory Wildcards { get; }

    public string Location => Address.ToString();

    /// <summary>The one that a session read last, so that most read only its cookie.</summary>
    public Catalog? LastCatalog { get; set; }

    /// <summary>An alteration has been in the way of version 0.2, so from now on they take their locks in that version's order.</summary>
    public bool HasMetEarlierVersion { get; set; }

    /// <summary>
    /// The server's processes that are known to be reached without a pooler, and so can keep prepared statements; each with the cookie of
    /// the catalog that those are for.
    /// </summary>
    public ConcurrentDictionary<int, long?> DirectProcesses { get; } = new();

    public static IStore At(ServerAddress address, WildcardFactory wildcards) => Stores.GetOrAdd(address, _ => new(address, wildcards));

    public IStore Share() => this;

    public bool IsSameAs(IStore other, CancellationToken cancellation) =>
        other is PostgresStore { Address: var its } server
        && its.Schema == Address.Schema
        && ((its.Hosts, its.Database) == (Address.Hosts, Address.Database) || server.Identify(cancellation) == Identify(cancellation));

    public ISession BeginRead(Waiter waiter, string? table = null) =>
        new PostgresSession(Transaction.Begin(this, waiter, Purpose.Read, table));

    public ISession? TryBeginGlance(Waiter waiter) =>
        LastCatalog is { } catalog && waiter.Limit.TotalSeconds >= GlanceSession.MostSeconds
            ? new GlanceSession(Transaction.Implicit(this, waiter, catalog))
            : null;

    public IWriteSession BeginWrite(Waiter waiter, bool create = false, string? table = null) =>
        new PostgresWriteSession(Transaction.Begin(this, waiter, create ? Purpose.Create : Purpose.Write, table));

    public bool Remove(Waiter waiter)
    {
        if (!this.Exists(waiter))
            return false;
        using var session = new PostgresWriteSession(Transaction.Begin(this, waiter, Purpose.Remove));
        session.DropEverything();
        session.Commit();
        return true;
    }

    public Scratch Scratch(CancellationToken cancellation) => Engine.Spilling.Scratch.OnDisk(cancellation);

    public string? TakeWarning() => null;

    public void Disconnect() => Pools.Close(Address);

    public void Dispose() { }

    /// <summary>Connects and makes the first request. A connection from the pool may have died, and only that shows it.</summary>
    public Link Connect(Action<Link> first, Waiter waiter)
    {
        for (bool mayRetry = true; ; mayRetry = false)
        {
            Link link = Open(waiter);
            try
            {
                first(link);
                return link;
            }
            catch (Exception error)
            {
                Transaction.Abandon(link);
                if (!mayRetry || error is not EngineException { Kind: ErrorKind.ConnectionFailure })
                    throw;

                // The pool's other connections are likely to be dead too.
                Pools.Close(Address);
            }
        }
    }

    /// <summary>Waits while the server has no connection to spare.</summary>
    public Link Open(Waiter waiter)
    {
        for (int pause = 50; ; pause = Math.Min(2 * pause, LongestPauseMilliseconds))
        {
            try
            {
                return new(Pools.Open(Address), _errors) { Cancellation = waiter.Cancellation };
            }
            catch (Exception error) when (error is not (OutOfMemoryException or EngineException))
            {
                if (!ServerErrors.IsFull(error) || !waiter.TryPause())
                    throw error is PostgresException ? _errors.Translate(error, waiter.Cancellation) : _errors.Unreachable(error);
                waiter.Cancellation.WaitHandle.WaitOne(Random.Shared.Next(pause));
            }
        }
    }

    /// <summary>The catalog's id would not do, since a restored copy has it too.</summary>
    private (DateTime ServerStart, string Database) Identify(CancellationToken cancellation)
    {
        (DateTime, string) identity = default;
        Statement question = new Statement("SELECT pg_postmaster_start_time(), current_database()::text").Reading(row =>
            identity = (row.GetDateTime(0), row.GetString(1))
        );
        Connect(link => link.Run(question), new(TimeSpan.Zero, cancellation)).Dispose();
        return identity;
    }
}
