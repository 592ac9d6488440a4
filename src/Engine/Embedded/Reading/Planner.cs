using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Embedded.Reading;

/// <param name="Index">Null for a scan.</param>
/// <param name="IsInIndexOrder">The index is walked in the order asked for, so nothing is sorted.</param>
/// <param name="EngineFilter">The filter as far as the engine can judge it.</param>
internal sealed record Plan(IndexDefinition? Index, List<KeyRange> Ranges, bool IsInIndexOrder, Filter EngineFilter);

/// <summary>Chooses by rule, without statistics: a whole unique key, then the most columns fixed, then a range, then the order.</summary>
internal static class Planner
{
    private const int MostRanges = 100_000;
    private const int UniqueHit = 1000;
    private const int PerPoint = 4;
    private const int PerRange = 2;

    public static Plan Choose(TableSchema schema, Query query)
    {
        Filter filter = query.Filter.Assuming(externalsHold: true);
        var best = new Plan(null, [], false, filter);
        int bestScore = 0;
        foreach (IndexDefinition index in schema.Definition.Indexes)
        {
            List<KeyRange> ranges = Narrow(schema, index, filter, out int score);
            bool ordered = query.First != long.MaxValue && query.Filter.PartInTurn is null && GivesOrder(schema, index, query.OrderBy);
            score += ordered ? 1 : 0;
            if (score > bestScore)
            {
                best = new(index, KeyRanges.Merge(ranges.ConvertAll(range => range.WithinPlainKeys())), ordered, filter);
                bestScore = score;
            }
        }

        return best;
    }

    private static List<KeyRange> Narrow(TableSchema schema, IndexDefinition index, Filter filter, out int score)
    {
        List<KeyRange> ranges = [KeyRange.Everything];
        score = 0;
        foreach (IndexColumn column in index.Columns)
        {
            List<KeyRange>? own = new KeyRanges(column, schema.ColumnOf(column.Id).Type.Kind).Of(filter);
            if (own is null || (ranges.Count > 1 && (long)ranges.Count * own.Count > MostRanges))
                return ranges;
            List<KeyRange> narrowed = [];
            foreach (KeyRange start in ranges)
            {
                foreach (KeyRange range in own)
                    narrowed.Add(new([.. start.Low, .. range.Low], [.. start.Low, .. range.High], range.IsPoint));
            }

            ranges = narrowed;
            bool points = own.TrueForAll(range => range.IsPoint);
            score += points ? PerPoint : PerRange;
            if (!points)
                return ranges;
        }

        score += index.IsUnique ? UniqueHit : 0;
        return ranges;
    }

    // Text is left out: Sort-Object orders it by the current culture, and an index by fixed bytes.
    private static bool GivesOrder(TableSchema schema, IndexDefinition index, SortColumn[] orderBy)
    {
        const int LongestFixedKey = 18;
        if (orderBy.Length == 0 || orderBy.Length > index.Columns.Length || orderBy.Length * LongestFixedKey > IndexKeys.LongestPlainKey)
            return false;
        for (int i = 0; i < orderBy.Length; i++)
        {
            Column column = schema.Columns[orderBy[i].Position];
            if (column.Id != index.Columns[i].Id || column.Type.Width == 0 || orderBy[i].Descending != orderBy[0].Descending)
                return false;
        }

        return true;
    }
}
