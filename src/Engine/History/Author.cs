namespace PSRecordDb.Engine.History;

/// <summary>Who makes this process's commits, as the system names them.</summary>
internal static class Author
{
    public static string Computer { get; } = Environment.MachineName;

    public static string User { get; } =
        Environment.OSVersion.Platform == PlatformID.Win32NT
            ? $@"{Environment.UserDomainName}\{Environment.UserName}"
            : Environment.UserName;
}
