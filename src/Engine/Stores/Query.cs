using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Stores;

internal sealed record SortColumn(int Position, bool Descending);

/// <summary>Which records are wanted. Those that sort alike, or all if there is no order, come in the order of their ids.</summary>
internal sealed record Query(Filter Filter)
{
    public static Query Everything { get; } = new(Filter.True);

    public SortColumn[] OrderBy { get; init; } = [];

    public long Skip { get; init; }

    public long First { get; init; } = long.MaxValue;

    /// <summary>How many records are read at most, the skipped ones included.</summary>
    public long Wanted => First > long.MaxValue - Skip ? long.MaxValue : Skip + First;
}

/// <summary>What a store makes of a query. The rest is done above the seam.</summary>
/// <param name="IsExact">Every record matches the whole filter.</param>
/// <param name="IsOrdered">They come in the query's order. Otherwise they come in the order of their ids.</param>
internal readonly record struct Found(RecordStream Records, bool IsExact, bool IsOrdered);

/// <param name="Index">Null for a scan.</param>
/// <param name="IsOrdered">The index gives the query's order, so nothing is sorted.</param>
internal sealed record Access(IndexDefinition? Index, bool IsOrdered);
