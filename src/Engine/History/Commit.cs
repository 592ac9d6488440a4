using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>How many records of a table a commit has added, changed and removed, each counted once.</summary>
internal readonly record struct Tally(long Added, long Changed, long Removed)
{
    public bool IsEmpty => this == default;

    public long Total => Added + Changed + Removed;

    /// <summary>For one record. If it was there before and after, it differs.</summary>
    public static Tally Of(bool wasThere, bool isThere) =>
        new(!wasThere && isThere ? 1 : 0, wasThere && isThere ? 1 : 0, wasThere && !isThere ? 1 : 0);

    public static Tally operator +(Tally a, Tally b) => new(a.Added + b.Added, a.Changed + b.Changed, a.Removed + b.Removed);

    public static Tally operator -(Tally a, Tally b) => new(a.Added - b.Added, a.Changed - b.Changed, a.Removed - b.Removed);
}

/// <summary>A commit that changed a table with history, or that began a history.</summary>
/// <param name="Time">In UTC, and later than that of the commit before. See <see cref="Dating"/>.</param>
/// <param name="Tallies">By the ids of the tables with history. An empty one lists the commit under a table that it did not change.</param>
/// <param name="Unrecorded">The names that the other tables had which it changed.</param>
internal sealed record Commit(
    long Id,
    DateTime Time,
    string User,
    string Computer,
    string? Comment,
    Dictionary<int, Tally> Tallies,
    string[] Unrecorded
)
{
    public Tally TallyOf(int tableId) => Tallies.TryGetValue(tableId, out Tally tally) ? tally : default;

    public object?[] ToRow()
    {
        var tables = new ByteBuffer();
        tables.AddCount(Tallies.Count);
        foreach (KeyValuePair<int, Tally> each in Tallies.OrderBy(each => each.Key))
        {
            foreach (long number in new[] { each.Key, each.Value.Added, each.Value.Changed, each.Value.Removed })
                tables.AddCount(number);
        }

        foreach (string name in Unrecorded)
            tables.AddCounted(StoredText.ToBytes(name));
        return [Id, Time, User, Computer, Comment, tables.ToArray()];
    }

    public static Commit FromRow(object?[] row)
    {
        if (row is not [long id, DateTime time, string user, string computer, null or string, byte[] bytes])
            throw InternalTables.Damage("a commit makes no sense");
        var tables = new ByteReader(bytes);
        Dictionary<int, Tally> tallies = [];
        for (int left = tables.ItemCount(); left > 0; left--)
            tallies[(int)tables.Count()] = new(tables.Count(), tables.Count(), tables.Count());
        List<string> unrecorded = [];
        while (!tables.Rest.IsEmpty)
            unrecorded.Add(StoredText.Read(tables.Counted()));
        return new(id, time, user, computer, (string?)row[4], tallies, [.. unrecorded]);
    }
}
