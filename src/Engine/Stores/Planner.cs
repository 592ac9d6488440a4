using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Stores;

/// <summary>Some ranges of an index whose keys start with the same values, so that the columns after those are in order.</summary>
/// <param name="FixedBytes">The length of that start.</param>
internal sealed record Lane(int FixedBytes, List<KeyRange> Ranges);

/// <param name="Index">Null for a scan.</param>
/// <param name="Order">The columns after the fixed ones by which the lanes are merged. Null if the records are to be sorted.</param>
/// <param name="EngineFilter">The filter as far as the engine can judge it.</param>
internal sealed record Plan(IndexDefinition? Index, List<Lane> Lanes, SortColumn[]? Order, Filter EngineFilter)
{
    public bool IsInIndexOrder => Order is not null;
}

/// <summary>Chooses by rule, without statistics: a whole unique key, then the most columns fixed, then a range, then the order.</summary>
internal static class Planner
{
    private const int MostRanges = 100_000;
    private const int MostLanes = 64;
    private const int LongestFixedKey = 18;
    private const int UniqueHit = 1000;
    private const int PerPoint = 4;
    private const int PerRange = 2;

    public static Plan Choose(TableSchema schema, Query query)
    {
        Filter filter = query.Filter.Assuming(externalsHold: true);
        bool wantsOrder = query.OrderBy.Length > 0 && query.First != long.MaxValue && query.Filter.PartInTurn is null;
        var best = new Plan(null, [], null, filter);
        int bestScore = 0;
        foreach (IndexDefinition index in schema.Definition.Indexes)
        {
            List<List<KeyRange>> steps = Narrow(schema, index, filter, out int score);
            List<Lane>? lanes = wantsOrder ? LanesInOrder(schema, index, steps, query.OrderBy) : null;
            score += lanes is null ? 0 : 1;
            if (score <= bestScore)
                continue;

            best = new(index, lanes ?? [new(0, Widened(steps[^1]))], lanes is null ? null : query.OrderBy, filter);
            bestScore = score;
        }

        return best;
    }

    /// <summary>The ranges as the first so many columns leave them, from none on. All but the last step are single values.</summary>
    private static List<List<KeyRange>> Narrow(TableSchema schema, IndexDefinition index, Filter filter, out int score)
    {
        List<List<KeyRange>> steps =
        [
            [KeyRange.Everything with { IsPoint = true }],
        ];
        score = 0;
        foreach (IndexColumn column in index.Columns)
        {
            List<KeyRange>? own = new KeyRanges(column, schema.ColumnOf(column.Id).Type.Kind).Of(filter);
            if (own is null || (steps[^1].Count > 1 && (long)steps[^1].Count * own.Count > MostRanges))
                return steps;

            List<KeyRange> narrowed = [];
            foreach (KeyRange start in steps[^1])
            {
                foreach (KeyRange range in own)
                    narrowed.Add(new([.. start.Low, .. range.Low], [.. start.Low, .. range.High], range.IsPoint));
            }

            steps.Add(narrowed);
            bool points = own.TrueForAll(range => range.IsPoint);
            score += points ? PerPoint : PerRange;
            if (!points)
                return steps;
        }

        score += index.IsUnique ? UniqueHit : 0;
        return steps;
    }

    /// <summary>Null unless the order asked for is that of the index's columns after some that the filter fixes.</summary>
    private static List<Lane>? LanesInOrder(TableSchema schema, IndexDefinition index, List<List<KeyRange>> steps, SortColumn[] orderBy)
    {
        int skipped = Array.FindIndex(index.Columns, column => column.Id == schema.Columns[orderBy[0].Position].Id);
        if (skipped < 0 || skipped >= steps.Count || !GivesOrder(schema, index, skipped, orderBy))
            return null;

        List<KeyRange> starts = steps[skipped];
        int room = KeyCodec.LongestPlainKey - (orderBy.Length * LongestFixedKey);
        if (starts.Count > MostLanes || !starts.TrueForAll(start => start.IsPoint && start.Low.Length <= room))
            return null;
        return starts.ConvertAll(start => new Lane(
            start.Low.Length,
            Widened(steps[^1].FindAll(range => range.Low.AsSpan().StartsWith(start.Low)))
        ));
    }

    // Text is left out: Sort-Object orders it by the current culture, and an index by fixed bytes.
    private static bool GivesOrder(TableSchema schema, IndexDefinition index, int skipped, SortColumn[] orderBy)
    {
        if (skipped + orderBy.Length > index.Columns.Length)
            return false;
        for (int i = 0; i < orderBy.Length; i++)
        {
            Column column = schema.Columns[orderBy[i].Position];
            if (column.Id != index.Columns[skipped + i].Id || column.Type.Width == 0 || orderBy[i].Descending != orderBy[0].Descending)
                return false;
        }

        return true;
    }

    private static List<KeyRange> Widened(List<KeyRange> ranges) => KeyRanges.Merge(ranges.ConvertAll(range => range.WithinPlainKeys()));
}
