using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Hosting;

/// <summary>PowerShell's paths, with their locations and drives, as the operating system's.</summary>
internal static class Paths
{
    /// <summary>The address of a server stays as it is, but for the paths of its files.</summary>
    public static string Folder(SessionState session, string path)
    {
        if (ServerAddress.IsOne(path))
            return ServerAddress.WithFullPaths(path, file => Literal(session, file));
        string full = Literal(session, path, ErrorKind.DatabaseNotFound);
        return full.Length > Path.GetPathRoot(full)!.Length ? full.TrimEnd(Path.DirectorySeparatorChar) : full;
    }

    public static string Literal(SessionState session, string path, ErrorKind kind = ErrorKind.IOFailure)
    {
        try
        {
            string resolved = session.Path.GetUnresolvedProviderPathFromPSPath(path, out ProviderInfo provider, out _);
            return provider.Name == "FileSystem"
                ? Path.GetFullPath(resolved)
                : throw new EngineException(kind, $"'{path}' is not a path in the file system.");
        }
        catch (Exception error)
            when (error is SessionStateException or ProviderInvocationException or ArgumentException or NotSupportedException)
        {
            throw new EngineException(kind, $"'{path}' is not a usable path: {error.Message}", error);
        }
    }

    /// <summary>The file of exactly that name if there is one, else those that match it as a pattern.</summary>
    public static List<string> Files(SessionState session, string path, bool isLiteral)
    {
        if (!File.Exists(path) && (path.StartsWith("@{", StringComparison.Ordinal) || Wording.IsMisplacedArgument(path)))
            throw new EngineException(ErrorKind.IOFailure, "Objects were given where the path of a CSV file belongs.")
            {
                Remedy = "Pipe them in, or give them as -InputObject.",
            };
        // .NET Framework refuses to make a full path of a pattern, and no file on Windows can have such a name.
        string literal =
            !isLiteral && Portable.IsWindows && path.IndexOfAny(['*', '?']) >= 0 && !path.StartsWith(@"\\?\", StringComparison.Ordinal)
                ? path
                : Literal(session, path);
        List<string> files =
            File.Exists(literal) ? [literal]
            : isLiteral || !Wildcards.IsPattern(path) ? []
            : [.. Matches(session, path).Where(File.Exists).OrderBy(file => file, StringComparer.OrdinalIgnoreCase)];
        return files.Count > 0 ? files : throw new FileNotFoundException($"There is no file '{literal}'.");
    }

    private static System.Collections.ObjectModel.Collection<string> Matches(SessionState session, string pattern)
    {
        try
        {
            return session.Path.GetResolvedProviderPathFromPSPath(pattern, out _);
        }
        catch (Exception error) when (error is ItemNotFoundException or WildcardPatternException)
        {
            return [];
        }
    }
}
