using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>Fetches the records of any number of keys or ids, in that order and as often as they are named.</summary>
internal static class Fetching
{
    /// <summary>A key that no record has gives nothing.</summary>
    public static void ForEachByKey(this KeyLookup lookup, List<object?[]> keys, Action<RecordStream> take)
    {
        for (int i = 0; i < keys.Count; i++)
        {
            lookup.TryAdd(keys[i]);
            if (!lookup.IsFull && i < keys.Count - 1)
                continue;
            using FetchStream found = lookup.Fetch();
            while (found.Next())
                take(found);
            lookup.Clear();
        }
    }

    /// <summary>An id that no record has is an error, unless that is to be ignored.</summary>
    public static void ForEachById(this Table table, List<RecordId> ids, Action<RecordStream> take, bool ignoresMissing = false)
    {
        for (int first = 0; first < ids.Count; first += KeyBatch.Size)
        {
            List<RecordId> batch = ids.GetRange(first, Math.Min(KeyBatch.Size, ids.Count - first));
            using FetchStream found = table.Session.FetchById(table.Schema, batch);
            bool hasFound = found.Next();
            for (int i = 0; i < batch.Count; i++)
            {
                if (hasFound && found.Answers == i)
                {
                    take(found);
                    hasFound = found.Next();
                }
                else if (!ignoresMissing)
                {
                    throw table.Schema.NoSuchRecord($"with the id {batch[i]}");
                }
            }
        }
    }
}
