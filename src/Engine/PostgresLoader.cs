using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Stores;
#if NET
using System.Reflection;
using System.Runtime.Loader;
#endif

namespace PSRecordDb.Engine;

/// <summary>Loads the second store when it is first used, with an Npgsql of its own, whichever other modules have loaded.</summary>
internal static class PostgresLoader
{
#if NET
    private static readonly Lazy<Func<ServerAddress, WildcardFactory, IStore>> Opener = new(Load);

    public static IStore Open(ServerAddress address, WildcardFactory wildcards) => Opener.Value(address, wildcards);

    private static Func<ServerAddress, WildcardFactory, IStore> Load()
    {
        // Beside a precompiled engine are precompiled copies of some of the assemblies.
        string engine = Path.GetDirectoryName(typeof(PostgresLoader).Assembly.Location)!;
        return new Context([Path.Combine(engine, "postgres"), Path.Combine(Path.GetDirectoryName(engine)!, "postgres")])
            .LoadFromAssemblyName(new("PSRecordDb.Postgres"))
            .GetType("PSRecordDb.Postgres.PostgresStore", throwOnError: true)!
            .GetMethod("At")!
            .CreateDelegate<Func<ServerAddress, WildcardFactory, IStore>>();
    }

    private sealed class Context(string[] folders) : AssemblyLoadContext("PSRecordDb.Postgres")
    {
        protected override Assembly? Load(AssemblyName assemblyName)
        {
            Assembly engine = typeof(PostgresLoader).Assembly;

            if (assemblyName.Name == engine.GetName().Name)
                return engine;
            return folders.Select(folder => Path.Combine(folder, assemblyName.Name + ".dll")).FirstOrDefault(File.Exists) is { } path
                ? LoadFromAssemblyPath(path)
                : null;
        }
    }
#else
    public static IStore Open(ServerAddress address, WildcardFactory wildcards) =>
        throw new EngineException(ErrorKind.NotSupported, $"'{address}' is on a PostgreSQL server, which needs PowerShell 7.")
        {
            Remedy = "Run the script in pwsh.",
        };
#endif
}
