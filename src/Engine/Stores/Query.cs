using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Stores;

/// <summary>A store is asked only to order by columns.</summary>
internal sealed record SortColumn(Term Term, bool Descending)
{
    public int Position => Term.Position;
}

/// <summary>Which records are wanted. Those that sort alike, or all if there is no order, come in the order of their ids.</summary>
internal sealed record Query(Filter Filter)
{
    public static Query Everything { get; } = new(Filter.True);

    public SortColumn[] OrderBy { get; init; } = [];

    public long Skip { get; init; }

    public long First { get; init; } = long.MaxValue;

    /// <summary>The ids of the columns that the reader looks at, or null for all. The others may come as null.</summary>
    public IReadOnlyCollection<int>? Columns { get; init; }

    /// <summary>The reader does not mind in which order the records come, nor whether their ids repeat.</summary>
    public bool InAnyOrder { get; init; }

    /// <summary>A writer would rather have other records than wait for those that another has locked. A store may still wait.</summary>
    public bool SkipsLocked { get; init; }

    /// <summary>Those that the reader looks at and those that the filter does.</summary>
    public HashSet<int>? ColumnsWithFilter(TableSchema schema) =>
        Columns is null || Filter.HostParts().Any()
            ? null
            : [.. Columns, .. Filter.Columns(), .. Filter.HasExternalPart ? schema.IdentifyingColumns : []];

    /// <summary>How many records are read at most, the skipped ones included.</summary>
    public long Wanted => First > long.MaxValue - Skip ? long.MaxValue : Skip + First;
}

/// <summary>What a store makes of a query. The rest is done above the seam.</summary>
/// <param name="IsExact">Every record matches the whole filter.</param>
/// <param name="IsOrdered">They come in the query's order. Otherwise they come in the order of their ids.</param>
internal readonly record struct Found(RecordStream Records, bool IsExact, bool IsOrdered);

/// <param name="Index">Null for a scan.</param>
/// <param name="IsOrdered">The index gives the query's order, so nothing is sorted.</param>
/// <param name="Statement">What a server is asked, without the values.</param>
internal sealed record Access(IndexDefinition? Index, bool IsOrdered, string? Statement = null);

/// <summary>
/// Of some records that are alike in the grouping columns: their count, and for other columns how many values, and their
/// sum.
/// </summary>
/// <param name="First">The lowest of their ids.</param>
/// <param name="Record">Has the values of the grouping columns.</param>
internal sealed record Subtotal(RecordId First, byte[] Record, long Count, (long Count, decimal Sum)[] Columns);
