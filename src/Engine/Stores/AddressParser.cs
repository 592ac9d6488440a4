using System.Globalization;
using System.Text.RegularExpressions;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Stores;

/// <summary>
/// Reads a connection URI as libpq does. No error repeats any of the text but the names that libpq knows, since a misplaced character
/// could make a password part of anything.
/// </summary>
/// <param name="environment">Gives what the address leaves out, such as PGPORT.</param>
internal sealed class AddressParser(Func<string, string?> environment)
{
    private const int LongestName = 63;
    private const string Escaping = "In a name or a password, any of @ : / ? & % must be written as %40 and so on.";

    // In the order that an address is shown in, each with the values that it takes.
    private static readonly (string Name, string Values)[] Supported =
    [
        ("sslmode", string.Join("|", ServerAddress.SslModes)),
        ("sslrootcert", ".*"),
        ("sslcert", ".*"),
        ("sslkey", ".*"),
        ("passfile", ".*"),
        ("channel_binding", "disable|prefer|require"),
        ("target_session_attrs", "any|read-write|read-only|primary|standby|prefer-standby"),
        ("connect_timeout", @"-?\d{1,9}"),
        ("application_name", ".*"),
        ("options", ".*"),
    ];

    private static readonly string[] Unsupported = (
        "hostaddr service client_encoding fallback_application_name keepalives keepalives_idle keepalives_interval keepalives_count "
        + "tcp_user_timeout replication gssencmode requiressl sslnegotiation sslcompression sslcertmode sslcrl sslcrldir sslsni "
        + "sslkeylogfile requirepeer require_auth ssl_min_protocol_version ssl_max_protocol_version min_protocol_version "
        + "max_protocol_version krbsrvname gsslib gssdelegation load_balance_hosts scram_client_key scram_server_key oauth_issuer "
        + "oauth_client_id oauth_client_secret oauth_scope"
    ).Split(' ');

    private static readonly string[] NamedParts = ["user", "password", "dbname"];
    private readonly Dictionary<string, string> _given = [];

    public ServerAddress Parse(string text)
    {
        Match uri = Regex.Match(
            text.Trim(),
            @"\A(?i:postgres(ql)?)://((?<user>[^:@/]*)(:(?<password>[^@/]*))?@)?"
                + @"(?<hosts>[^@/?]*)(/(?<dbname>[^@?]*))?(\?(?<query>[^@]*))?\z"
        );
        if (!uri.Success)
            throw Unusable(text.Contains("://") ? Escaping : "Only that form is taken, and not one of name=value pairs.");
        foreach (string name in NamedParts.Where(name => uri.Groups[name].Length > 0))
            _given[name] = Uri.UnescapeDataString(uri.Groups[name].Value);
        ReadHosts(uri.Groups["hosts"].Value);
        foreach (string setting in uri.Groups["query"].Value.Split(['&'], StringSplitOptions.RemoveEmptyEntries))
            Read(Array.ConvertAll(setting.Split(['='], 2), Uri.UnescapeDataString));

        string? user = Given("user");
        string database = Given("dbname") ?? Variable("PGDATABASE") ?? user ?? Variable("PGUSER") ?? throw Unusable("It needs a database.");
        return new(user, PairHostsAndPorts(), database, Given("schema") ?? "rdb")
        {
            Password = Given("password"),
            KeyPassword = Given("sslpassword"),
            Settings = string.Concat(
                Supported
                    .Where(each => Given(each.Name) is not null)
                    .Select(each => $"&{each.Name}={Uri.EscapeDataString(_given[each.Name])}")
            ),
        };
    }

    private static EngineException Unusable(string remedy) =>
        new(ErrorKind.InvalidValue, "The address is not of the form postgresql://user@host:port/database?schema=rdb.") { Remedy = remedy };

    private static bool IsPort(string text) =>
        ushort.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out ushort port) && port > 0;

    private string? Given(string name) => _given.TryGetValue(name, out string? value) && value.Length > 0 ? value : null;

    private string? Variable(string name) => environment(name) is { Length: > 0 } value ? value : null;

    private void ReadHosts(string text)
    {
        Match[] hosts = Array.ConvertAll(
            text.Split(','),
            each => Regex.Match(each, @"\A(\[(?<host>[^\]]+)\]|(?<host>[^:]*))(:(?<port>\d*))?\z")
        );
        if (!Array.TrueForAll(hosts, host => host.Success))
            throw Unusable(Escaping);
        _given["host"] = string.Join(",", hosts.Select(each => Uri.UnescapeDataString(each.Groups["host"].Value)));
        _given["port"] = string.Join(",", hosts.Select(each => each.Groups["port"].Value));
    }

    private void Read(string[] setting)
    {
        if (setting is ["ssl", "true"])
            setting = ["sslmode", "require"];
        if (Unsupported.Contains(setting[0]))
            throw new EngineException(
                ErrorKind.InvalidValue,
                $"The address has the setting {setting[0]}, which PSRecordDb does not support."
            )
            {
                Remedy = "Leave it out.",
            };
        if (setting is not [string name, string value])
            throw Unusable($"After ? each setting needs a name, an equals sign and a value. {Escaping}");
        if (name == "schema" && (StoredText.ToBytes(value).Length is 0 or > LongestName || value.Contains("\0")))
            throw Unusable($"The schema needs a name of up to {LongestName} bytes.");
        if (name is not ("schema" or "user" or "password" or "sslpassword" or "host" or "port" or "dbname"))
        {
            string values =
                Array.Find(Supported, each => each.Name == name).Values
                ?? throw Unusable(
                    "After ? it takes schema, user, password, host, port, dbname, sslpassword, "
                        + $"{string.Join(", ", Supported.Select(each => each.Name))}."
                );
            if (!Regex.IsMatch(value, $@"\A({values})\z"))
                throw Unusable($"The setting {name} takes {(values.Contains("|") ? values.Replace("|", ", ") : "another value")}.");
        }

        _given[name] = value;
    }

    /// <summary>One port serves all hosts, or each has its own.</summary>
    private string PairHostsAndPorts()
    {
        string[] hosts = (Given("host") ?? Variable("PGHOST") ?? "").Split(',');
        string[] ports = (Given("port") is { } given && given.Trim(',').Length > 0 ? given : Variable("PGPORT") ?? "").Split(',');
        if (
            !Array.TrueForAll(
                hosts,
                host => host.StartsWith("/", StringComparison.Ordinal) || Uri.CheckHostName(host) != UriHostNameType.Unknown
            )
        )
            throw Unusable($"It needs a host. {Escaping}");
        if ((ports.Length > 1 && ports.Length != hosts.Length) || !Array.TrueForAll(ports, port => port.Length == 0 || IsPort(port)))
            throw Unusable($"It needs one port from 1 to 65535, or one for each host, there or in PGPORT. {Escaping}");
        return string.Join(
            ",",
            hosts.Select(
                (host, i) => $"{Spelt(host)}:{(ports[i % ports.Length] is { Length: > 0 } port ? port : ServerAddress.DefaultPort)}"
            )
        );

        static string Spelt(string host) =>
            host[0] == '/' ? host
            : host.Contains(":") ? $"[{host.ToLowerInvariant()}]"
            : host.ToLowerInvariant();
    }
}
