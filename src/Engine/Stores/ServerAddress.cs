using System.Net;
using System.Text.RegularExpressions;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Stores;

/// <summary>Where a database is on a PostgreSQL server. Its text never has the password.</summary>
internal sealed record ServerAddress(string? User, string Host, int Port, string Database, string Schema)
{
    private const int DefaultPort = 5432;
    private const int LongestName = 63;
    private const string Verified = "verify-full";
    private static readonly string[] SslModes = ["disable", "allow", "prefer", "require", "verify-ca", Verified];

    public string? Password { get; init; }

    public string? SslMode { get; init; }

    public string? RootCertificate { get; init; }

    /// <summary>Also what was only meant to be one, so that it never becomes a folder with a password in its name.</summary>
    public static bool IsOne(string text) =>
        (text.Contains("//") || text.IndexOfAny(['@', '=']) >= 0)
        && Regex.IsMatch(
            text,
            @"\A\s*(postgres(ql)?:(//|.*@)|[\w+:]{2,}://[^/]*:[^/]*@|(host|server)\s*=.*;|\w+\s*=.*[\s;](password|pwd)\s*=)",
            RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
        );

    public static string WithCertificate(string text, Func<string, string> resolve) =>
        Parse(text).RootCertificate is { Length: > 0 } file ? $"{text}&sslrootcert={Uri.EscapeDataString(resolve(file))}" : text;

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

    /// <summary>No error repeats any of the text, since a misplaced character could make a password part of anything.</summary>
    public static ServerAddress Parse(string text)
    {
        if (
            !Uri.TryCreate(text, UriKind.Absolute, out Uri? uri)
            || uri.Scheme is not ("postgres" or "postgresql")
            || uri.Host.Length == 0
            || uri.Fragment.Length > 0
            || uri.PathAndQuery.Contains("@")
            || uri.AbsolutePath.Length < 2
        )
            throw Unusable(
                "It needs a host and a database, and in a name or password any of @ : / ? # % must be written as %40 and so on."
            );
        string[] account = Array.ConvertAll(uri.UserInfo.Split([':'], 2), Uri.UnescapeDataString);
        var address = new ServerAddress(
            account[0].Length > 0 ? account[0] : null,
            uri.Host,
            uri.Port > 0 ? uri.Port : DefaultPort,
            Uri.UnescapeDataString(uri.AbsolutePath[1..]),
            "rdb"
        )
        {
            Password = account.Length > 1 ? account[1] : null,
        };
        return uri.Query.TrimStart('?').Split(['&'], StringSplitOptions.RemoveEmptyEntries).Aggregate(address, With);
    }

    /// <summary>Only this computer is trusted without a certificate, unless the user says otherwise. A misspelt wish is none.</summary>
    /// <param name="environment">Gives the variables that psql heeds too.</param>
    public string SslModeToUse(Func<string, string?> environment)
    {
        bool isLoopback = Host == "localhost" || (IPAddress.TryParse(Host, out IPAddress? ip) && IPAddress.IsLoopback(ip));
        string wished = SslMode ?? (environment("PGSSLMODE") is { Length: > 0 } set ? set : null) ?? (isLoopback ? "prefer" : Verified);
        string mode = Array.Find(SslModes, known => known.Equals(wished, StringComparison.OrdinalIgnoreCase)) ?? Verified;
        return mode == "require" && !string.IsNullOrEmpty(RootCertificate ?? environment("PGSSLROOTCERT")) ? "verify-ca" : mode;
    }

    public override string ToString()
    {
        string user = User is null ? "" : Uri.EscapeDataString(User) + "@";
        string port = Port == DefaultPort ? "" : FormattableString.Invariant($":{Port}");
        string ssl =
            (SslMode is null ? "" : $"&sslmode={SslMode}")
            + (RootCertificate is null ? "" : $"&sslrootcert={Uri.EscapeDataString(RootCertificate)}");
        return $"postgresql://{user}{Host}{port}/{Uri.EscapeDataString(Database)}?schema={Uri.EscapeDataString(Schema)}{ssl}";
    }

    private static ServerAddress With(ServerAddress address, string setting) =>
        Array.ConvertAll(setting.Split(['='], 2), Uri.UnescapeDataString) switch
        {
            ["schema", string name] when StoredText.ToBytes(name).Length is > 0 and <= LongestName && !name.Contains("\0") => address with
            {
                Schema = name,
            },
            ["sslmode", string mode] when SslModes.Contains(mode) => address with { SslMode = mode },
            ["sslrootcert", string path] => address with { RootCertificate = path },
            ["user", string user] => address with { User = user },
            ["password", string password] => address with { Password = password },
            _ => throw Unusable(
                $"After ? it takes schema (up to {LongestName} bytes), sslmode "
                    + $"({string.Join(", ", SslModes)}), sslrootcert, user and password."
            ),
        };

    private static EngineException Unusable(string remedy) =>
        new(ErrorKind.InvalidValue, "The address is not of the form postgresql://user@host:port/database?schema=rdb.") { Remedy = remedy };
}
