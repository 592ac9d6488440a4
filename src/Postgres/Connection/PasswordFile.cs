using System.Text.RegularExpressions;

namespace PSRecordDb.Postgres;

/// <summary>The pgpass file: lines of host:port:database:user:password. Npgsql's own reader minds the letter case of hosts.</summary>
internal static partial class PasswordFile
{
    public static string? Find(ServerAddress address, Func<string, string?> environment)
    {
        string file = address.Setting("passfile") ?? environment("PGPASSFILE") ?? UsualPath();
        if (!File.Exists(file))
            return null;
        string user = address.User ?? environment("PGUSER") ?? Environment.UserName;
        foreach (string line in File.ReadLines(file))
        {
            if (Line().Match(line) is not { Success: true } match)
                continue;
            string[] fields = [.. match.Groups["field"].Captures.Select(field => field.Value)];
            if (Has(fields[2], address.Database) && Has(fields[3], user) && address.Hosts.Split(',').Any(host => IsFor(fields, host)))
                return Unescaped(fields[4]);
        }

        return null;
    }

    private static string UsualPath() =>
        OperatingSystem.IsWindows()
            ? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.ApplicationData), "postgresql", "pgpass.conf")
            : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".pgpass");

    private static bool IsFor(string[] fields, string hostAndPort)
    {
        int colon = hostAndPort.LastIndexOf(':');
        string host = hostAndPort[..colon].Trim('[', ']');
        return (Has(fields[0], host, StringComparison.OrdinalIgnoreCase) || (host[0] == '/' && fields[0] == "localhost"))
            && Has(fields[1], hostAndPort[(colon + 1)..]);
    }

    private static bool Has(string field, string value, StringComparison comparison = StringComparison.Ordinal) =>
        field == "*" || Unescaped(field).Equals(value, comparison);

    private static string Unescaped(string field) => Regex.Replace(field, @"\\(.)", "$1");

    [GeneratedRegex(@"^(?!#)((?<field>(\\.|[^\\:])*):){4}(?<field>(\\.|[^\\:])*)")]
    private static partial Regex Line();
}
