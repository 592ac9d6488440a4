using System.Collections.Concurrent;

namespace PSRecordDb.Postgres;

/// <summary>The pools of connections, which last as long as the process. The schemas of a database share one.</summary>
internal static class Pools
{
    private static readonly ConcurrentDictionary<ServerAddress, NpgsqlDataSource> ByAddress = new();

    public static NpgsqlDataSource Of(ServerAddress address) =>
        ByAddress.GetOrAdd(Completed(address), completed => NpgsqlDataSource.Create(ConnectionString(completed)));

    public static void Forget(ServerAddress address) => ByAddress.TryRemove(Completed(address), out _);

    /// <summary>The environment is read each time, since a script may set it between commands.</summary>
    private static ServerAddress Completed(ServerAddress address) =>
        address with
        {
            Schema = "",
            Password = address.Password ?? Environment.GetEnvironmentVariable("PGPASSWORD"),
            SslMode = address.SslModeToUse(Environment.GetEnvironmentVariable),
        };

    private static string ConnectionString(ServerAddress address) =>
        new NpgsqlConnectionStringBuilder
        {
            Host = address.Host.Trim('[', ']'),
            Port = address.Port,
            Database = address.Database,
            Username = address.User,
            Password = address.Password,
            SslMode = Enum.Parse<SslMode>(address.SslMode!.Replace("-", "", StringComparison.Ordinal), ignoreCase: true),
            RootCertificate = address.RootCertificate,
            ApplicationName = $"PSRecordDb {Environment.MachineName} {Environment.ProcessId}",
            CommandTimeout = 0,
            TcpKeepAlive = true,
            TcpKeepAliveTime = 30,
            TcpKeepAliveInterval = 5,
            Enlist = false,
            NoResetOnClose = true,
            IncludeErrorDetail = true,
            ServerCompatibilityMode = ServerCompatibilityMode.NoTypeLoading,
            ReadBufferSize = 1 << 16,
            WriteBufferSize = 1 << 16,
        }.ConnectionString;
}
