using System.Collections.Concurrent;

namespace PSRecordDb.Postgres;

/// <summary>
/// The open transactions that only read. Those of the current thread are further up its pipeline, and cannot end before it goes on.
/// </summary>
internal static class Readers
{
    private const int MostNested = 4;
    private static readonly ConcurrentDictionary<Transaction, int> Threads = new();

    public static void Add(Transaction reader) => Threads[reader] = Environment.CurrentManagedThreadId;

    public static void Remove(Transaction reader) => Threads.TryRemove(reader, out _);

    /// <summary>One server may go by several hosts and ports.</summary>
    public static void MakeWayForChange(ServerAddress address) => OfThisThread(address).ForEach(reader => reader.MakeWay());

    /// <summary>A recursion must not use up the server's connections. A reader of one table needs nothing but its cursor.</summary>
    public static void LimitNesting(ServerAddress address)
    {
        if (OfThisThread(address) is { Count: >= MostNested } nested)
            nested.FindAll(reader => reader.TableUses == 1).ForEach(reader => reader.MakeWay());
    }

    private static List<Transaction> OfThisThread(ServerAddress address) =>
        [
            .. Threads
                .Where(each => each.Value == Environment.CurrentManagedThreadId)
                .Select(each => each.Key)
                .Where(reader => (reader.Store.Address.Database, reader.Store.Address.Schema) == (address.Database, address.Schema)),
        ];
}
