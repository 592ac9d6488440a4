using System.Collections.Concurrent;
using System.Net.Security;

namespace PSRecordDb.Postgres;

/// <summary>The pools of connections, which last until a handle is closed. The schemas of a database share one.</summary>
internal static class Pools
{
    private const int LongestConnectSeconds = 1024;
    private const int UsualConnectSeconds = 15;

    // Each of these asks for another server or for a check that would not be made, so it must not be passed over.
    private static readonly string[] UnsupportedVariables = ["PGHOSTADDR", "PGREQUIREAUTH", "PGREQUIREPEER", "PGSSLCRL", "PGSSLCRLDIR"];
    private static readonly ConcurrentDictionary<Wishes, Pool> ByWishes = new();

    public static NpgsqlConnection Open(ServerAddress address)
    {
        while (true)
        {
            try
            {
                return ByWishes.GetOrAdd(WishesOf(address), Create).Source.OpenConnection();
            }
            catch (ObjectDisposedException)
            {
                // Another thread has just closed the pool.
            }
        }
    }

    /// <summary>Connections that are in use are closed when their commands end.</summary>
    public static void Close(ServerAddress address)
    {
        foreach (
            Wishes wishes in ByWishes.Keys.Where(each =>
                (each.Address.Hosts, each.Address.User, each.Address.Database) == (address.Hosts, address.User, address.Database)
            )
        )
        {
            if (ByWishes.TryRemove(wishes, out Pool? pool))
                pool.Owner.Dispose();
        }
    }

    private static string? Variable(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    /// <summary>The environment is read each time, since a script may set it between commands.</summary>
    private static Wishes WishesOf(ServerAddress address) =>
        new(
            address with
            {
                Schema = "",
                Password = address.Password ?? Variable("PGPASSWORD") ?? PasswordFile.Find(address, Variable),
            },
            address.SslModeToUse(Variable),
            address.Setting("channel_binding") ?? Variable("PGCHANNELBINDING") ?? "prefer",
            address.Setting("target_session_attrs") ?? Variable("PGTARGETSESSIONATTRS")
        );

    private static Pool Create(Wishes wishes)
    {
        if (
            (
                Array.Find(UnsupportedVariables, name => Variable(name) is not null)
                ?? (Variable("PGGSSENCMODE") == "require" ? "PGGSSENCMODE" : null)
            ) is
            { } set
        )
            throw new EngineException(ErrorKind.InvalidValue, $"The environment variable {set} is set, which PSRecordDb does not support.")
            {
                Remedy = $"Run $env:{set} = $null first, if the connection can do without it.",
            };

        var builder = new NpgsqlDataSourceBuilder();
        Describe(wishes, builder.ConnectionStringBuilder);

        // Npgsql would take the word for the name of a file.
        if ((wishes.Address.Setting("sslrootcert") ?? Variable("PGSSLROOTCERT")) == ServerAddress.SystemRoots)
        {
            (builder.ConnectionStringBuilder.SslMode, builder.ConnectionStringBuilder.RootCertificate) = (SslMode.Require, null);
            builder.UseUserCertificateValidationCallback((_, _, _, errors) => errors == SslPolicyErrors.None);
        }

        if (wishes.Target is null)
        {
            NpgsqlDataSource only = builder.Build();
            return new(only, only);
        }

        NpgsqlMultiHostDataSource all = builder.BuildMultiHost();
        return new(all.WithTargetSession(Choice<TargetSessionAttributes>(wishes.Target, "PGTARGETSESSIONATTRS")), all);
    }

    private static void Describe(Wishes wishes, NpgsqlConnectionStringBuilder settings)
    {
        ServerAddress address = wishes.Address;
        bool hasLimit = int.TryParse(
            address.Setting("connect_timeout") ?? Variable("PGCONNECT_TIMEOUT"),
            CultureInfo.InvariantCulture,
            out int seconds
        );
        settings.Host = address.Hosts;
        if (address.Hosts.Split(',') is [string only])
        {
            settings.Host = only[..only.LastIndexOf(':')].Trim('[', ']');
            settings.Port = int.Parse(only[(only.LastIndexOf(':') + 1)..], CultureInfo.InvariantCulture);
        }

        settings.Database = address.Database;
        settings.Username = address.User;
        settings.Password = address.Password;
        settings.SslMode = Choice<SslMode>(wishes.SslMode, "PGSSLMODE");
        settings.RootCertificate = address.Setting("sslrootcert");
        settings.SslCertificate = address.Setting("sslcert");
        settings.SslKey = address.Setting("sslkey");
        settings.SslPassword = address.KeyPassword;
        settings.ChannelBinding = Choice<ChannelBinding>(wishes.ChannelBinding, "PGCHANNELBINDING");
        settings.Options = address.Setting("options");
        settings.Timeout = hasLimit ? Math.Clamp(seconds, 0, LongestConnectSeconds) : UsualConnectSeconds;
        settings.ApplicationName =
            address.Setting("application_name") ?? Variable("PGAPPNAME") ?? $"PSRecordDb {Environment.MachineName} {Environment.ProcessId}";

        // Text is always sent as UTF-8, whatever PGCLIENTENCODING or the role says.
        settings.ClientEncoding = "UTF8";
        settings.CommandTimeout = 0;
        if (!address.Hosts.Contains('/', StringComparison.Ordinal))
            (settings.TcpKeepAlive, settings.TcpKeepAliveTime, settings.TcpKeepAliveInterval) = (true, 30, 5);
        settings.Enlist = false;
        settings.NoResetOnClose = true;
        settings.IncludeErrorDetail = true;
        settings.ServerCompatibilityMode = ServerCompatibilityMode.NoTypeLoading;
        settings.ReadBufferSize = 1 << 16;
        settings.WriteBufferSize = 1 << 16;
    }

    private static T Choice<T>(string value, string variable)
        where T : struct, Enum =>
        Enum.TryParse(value.Replace("-", "", StringComparison.Ordinal), ignoreCase: true, out T choice)
            ? choice
            : throw new EngineException(ErrorKind.InvalidValue, $"The environment variable {variable} has a value that is not known.");

    private sealed record Wishes(ServerAddress Address, string SslMode, string ChannelBinding, string? Target);

    /// <param name="Owner">Has the connections.</param>
    private sealed record Pool(NpgsqlDataSource Source, NpgsqlDataSource Owner);
}
