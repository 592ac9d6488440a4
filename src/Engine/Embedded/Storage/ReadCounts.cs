namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>Reading never writes, so pages read are counted here until this process next commits to that database.</summary>
internal static class ReadCounts
{
    private static readonly Dictionary<ulong, Dictionary<int, long>> ByDatabase = [];

    public static void Add(ulong databaseId, int fileId, long reads)
    {
        if (reads == 0)
            return;
        lock (ByDatabase)
        {
            if (!ByDatabase.TryGetValue(databaseId, out Dictionary<int, long>? counts))
                ByDatabase.Add(databaseId, counts = []);
            counts[fileId] = Peek(databaseId, fileId) + reads;
        }
    }

    public static long Peek(ulong databaseId, int fileId)
    {
        lock (ByDatabase)
            return ByDatabase.TryGetValue(databaseId, out Dictionary<int, long>? counts) && counts.TryGetValue(fileId, out long reads)
                ? reads
                : 0;
    }

    public static Dictionary<int, long>? Take(ulong databaseId)
    {
        lock (ByDatabase)
            return ByDatabase.TryGetValue(databaseId, out Dictionary<int, long>? counts) && ByDatabase.Remove(databaseId) ? counts : null;
    }
}
