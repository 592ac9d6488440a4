using PSRecordDb.Engine.Embedded;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine;

/// <summary>The one place that knows which stores there are.</summary>
internal static class StoreFactory
{
    /// <summary>Touches nothing yet. The caller disposes the result.</summary>
    /// <param name="location">The full path of a folder.</param>
    public static IStore At(string location, WildcardFactory wildcards) => EmbeddedStore.At(location, wildcards);

    public static IStore At(ServerAddress address, WildcardFactory wildcards) => PostgresLoader.Open(address, wildcards);

    public static IStore InMemory(WildcardFactory wildcards) => new EmbeddedStore(new MemoryFileSystem(), wildcards);
}
