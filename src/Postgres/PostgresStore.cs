using System.Collections.Concurrent;
using System.Net;

namespace PSRecordDb.Postgres;

/// <summary>A database in a schema of a PostgreSQL server. Its pool of connections lasts as long as the process.</summary>
internal sealed class PostgresStore : IStore
{
    private static readonly ConcurrentDictionary<ServerAddress, PostgresStore> Stores = new();
    private static readonly ConcurrentDictionary<string, NpgsqlDataSource> Pools = new();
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

    /// <summary>The open transactions that only read, each with the thread that began it.</summary>
    public ConcurrentDictionary<Transaction, int> Readers { get; } = new();

    // Made anew each time, since PGSSLMODE and PGPASSWORD may have changed.
    private NpgsqlDataSource Pool => Pools.GetOrAdd(ConnectionString(), text => NpgsqlDataSource.Create(text));

    public static IStore At(ServerAddress address, WildcardFactory wildcards) => Stores.GetOrAdd(address, _ => new(address, wildcards));

    public IStore Share() => this;

    public ISession BeginRead(Waiter waiter) => new PostgresSession(Transaction.Begin(this, waiter, Purpose.Read));

    public IWriteSession BeginWrite(Waiter waiter, bool create = false) =>
        new PostgresWriteSession(Transaction.Begin(this, waiter, create ? Purpose.Create : Purpose.Write));

    public bool Remove(Waiter waiter)
    {
        if (!this.Exists(waiter))
            return false;
        using var session = new PostgresWriteSession(Transaction.Begin(this, waiter, Purpose.Write));
        session.DropEverything();
        session.Commit();
        return true;
    }

    public Scratch Scratch(CancellationToken cancellation) => Engine.Spilling.Scratch.OnDisk(cancellation);

    public string? TakeWarning() => null;

    public void Dispose() { }

    /// <summary>Connects and makes the first request. A connection from the pool may have died, and only that shows it.</summary>
    public Link Connect(Action<Link> first, CancellationToken cancellation)
    {
        for (bool mayRetry = true; ; mayRetry = false)
        {
            Link link = Open(cancellation);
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

                // The pool's other connections are likely to be dead too. It closes them as they grow idle.
                Pools.TryRemove(ConnectionString(), out _);
            }
        }
    }

    private Link Open(CancellationToken cancellation)
    {
        try
        {
            return new(Pool.OpenConnection(), _errors) { Cancellation = cancellation };
        }
        catch (Exception error) when (error is not (OutOfMemoryException or EngineException))
        {
            throw error is PostgresException ? _errors.Translate(error, cancellation) : _errors.Unreachable(error);
        }
    }

    private string ConnectionString()
    {
        bool isLoopback = Address.Host == "localhost" || (IPAddress.TryParse(Address.Host, out IPAddress? ip) && IPAddress.IsLoopback(ip));
        string mode =
            Address.SslMode
            ?? (Environment.GetEnvironmentVariable("PGSSLMODE") is { Length: > 0 } set ? set : null)
            ?? (isLoopback ? "prefer" : "verify-full");
        return new NpgsqlConnectionStringBuilder
        {
            Host = Address.Host.Trim('[', ']'),
            Port = Address.Port,
            Database = Address.Database,
            Username = Address.User,
            Password = Address.Password ?? Environment.GetEnvironmentVariable("PGPASSWORD"),
            SslMode = Enum.TryParse(mode.Replace("-", "", StringComparison.Ordinal), ignoreCase: true, out SslMode known)
                ? known
                : SslMode.VerifyFull,
            RootCertificate = Address.RootCertificate,
            ApplicationName = "PSRecordDb",
            CommandTimeout = 0,
            TcpKeepAlive = true,
            Enlist = false,
            NoResetOnClose = true,
            IncludeErrorDetail = true,
            ServerCompatibilityMode = ServerCompatibilityMode.NoTypeLoading,
            ReadBufferSize = 1 << 16,
            WriteBufferSize = 1 << 16,
        }.ConnectionString;
    }
}
