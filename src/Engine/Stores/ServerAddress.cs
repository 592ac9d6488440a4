using System.Net;
using System.Text.RegularExpressions;

namespace PSRecordDb.Engine.Stores;

/// <summary>Where a database is on a PostgreSQL server. Its text never has a password.</summary>
/// <param name="Hosts">Each as host:port, with commas between them. They are tried in turn.</param>
internal sealed record ServerAddress(string? User, string Hosts, string Database, string Schema)
{
    public const string DefaultPort = "5432";
    public const string SystemRoots = "system";
    public const string Verified = "verify-full";

    public static string[] SslModes { get; } = ["disable", "allow", "prefer", "require", "verify-ca", Verified];

    public string? Password { get; init; }

    /// <summary>That of the client's key.</summary>
    public string? KeyPassword { get; init; }

    /// <summary>The other settings of libpq's, as they stand in an address: each after an ampersand.</summary>
    public string Settings { get; init; } = "";

    private bool IsLocal =>
        Array.TrueForAll(
            Array.ConvertAll(Hosts.Split(','), each => each[..each.LastIndexOf(':')]),
            host => host == "localhost" || host[0] == '/' || (IPAddress.TryParse(host, out IPAddress? ip) && IPAddress.IsLoopback(ip))
        );

    /// <summary>Also what was only meant to be one, so that it never becomes a folder with a password in its name.</summary>
    public static bool IsOne(string text) =>
        (text.Contains("//") || text.IndexOfAny(['@', '=']) >= 0)
        && Regex.IsMatch(
            text,
            @"\A\s*((jdbc:)?postgres(ql)?:(//|.*[@=])|[\w+:]{2,}://([^/]*:[^/]*@|.*\W(password|pwd)=)|(host|server)\s*=.*;"
                + @"|\w+\s*=.*[\s;](password|pwd)\s*="
                + @"|(host|hostaddr|port|dbname|user|password|sslmode)\s*=[^/\\]*\s(host|port|dbname|user|sslmode)\s*=)",
            RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
        );

    /// <summary>Gives the files that an address names their full paths.</summary>
    public static string WithFullPaths(string text, Func<string, string> resolve)
    {
        ServerAddress address = Parse(text);
        foreach (string name in new[] { "sslrootcert", "sslcert", "sslkey", "passfile" })
        {
            if (address.Setting(name) is { Length: > 0 } file && (name, file) != ("sslrootcert", SystemRoots))
                text += $"&{name}={Uri.EscapeDataString(resolve(file))}";
        }

        return text;
    }

    /// <summary>Anything but the text of an address is given back as it is.</summary>
    public static object? WithoutSecret(object? value)
    {
        try
        {
            return value is string text && IsOne(text) ? Parse(text).ToString() : value;
        }
        catch (EngineException)
        {
            return null;
        }
    }

    public static ServerAddress Parse(string text) => new AddressParser(Environment.GetEnvironmentVariable).Parse(text);

    public string? Setting(string name) =>
        Array.Find(Settings.Split('&'), each => each.StartsWith(name + "=", StringComparison.Ordinal)) is { } found
            ? Uri.UnescapeDataString(found[(name.Length + 1)..])
            : null;

    /// <summary>Only this computer is trusted without a certificate, unless the user says otherwise. A misspelt wish is none.</summary>
    /// <param name="environment">Gives the variables that psql heeds too.</param>
    public string SslModeToUse(Func<string, string?> environment)
    {
        string? roots = Setting("sslrootcert") ?? environment("PGSSLROOTCERT");
        string wished =
            Setting("sslmode")
            ?? (environment("PGSSLMODE") is { Length: > 0 } set ? set : null)
            ?? (IsLocal && roots != SystemRoots ? "prefer" : Verified);
        string mode = Array.Find(SslModes, known => known.Equals(wished, StringComparison.OrdinalIgnoreCase)) ?? Verified;
        if (roots == SystemRoots && mode != Verified)
            throw new EngineException(ErrorKind.InvalidValue, $"sslrootcert=system needs sslmode=verify-full, and '{this}' has {mode}.");
        return mode == "require" && !string.IsNullOrEmpty(roots) ? "verify-ca" : mode;
    }

    public override string ToString()
    {
        string user = User is null ? "" : Uri.EscapeDataString(User) + "@";
        string hosts = string.Join(",", Hosts.Split(',').Select(Shown));
        return $"postgresql://{user}{hosts}/{Uri.EscapeDataString(Database)}?schema={Uri.EscapeDataString(Schema)}{Settings}";
    }

    /// <summary>The usual port is left out, unless PGPORT would then give another.</summary>
    private static string Shown(string hostAndPort)
    {
        string host = hostAndPort[..hostAndPort.LastIndexOf(':')];
        string port = hostAndPort[host.Length..];
        bool isUsual = port == $":{DefaultPort}" && Environment.GetEnvironmentVariable("PGPORT") is null or "" or DefaultPort;
        return (host[0] == '/' ? Uri.EscapeDataString(host) : host) + (isUsual ? "" : port);
    }
}
