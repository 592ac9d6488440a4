namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>
/// What this process knew of some long logs when it closed their databases, so that commands which go by path need not each read
/// them again. Whoever takes an index checks it against the log, as after any pause.
/// </summary>
internal static class LongLogs
{
    private const int FewestFrames = 256;
    private const int MostKept = 4;
    private static readonly List<KeyValuePair<string, LogIndex>> Kept = [];

    public static void Keep(string location, LogIndex index)
    {
        if (index.Count < FewestFrames)
            return;

        // The next user may find a copy of the files there, which nobody has synced.
        index.Synced = 0;
        lock (Kept)
        {
            Take(location);
            if (Kept.Count == MostKept)
                Kept.RemoveAt(0);
            Kept.Add(new(location, index));
        }
    }

    public static LogIndex? Take(string location)
    {
        lock (Kept)
        {
            int found = Kept.FindIndex(each => Portable.PathComparer.Equals(each.Key, location));
            if (found < 0)
                return null;
            LogIndex index = Kept[found].Value;
            Kept.RemoveAt(found);
            return index;
        }
    }
}
