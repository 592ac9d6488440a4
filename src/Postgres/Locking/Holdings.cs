using System.Collections.Immutable;

namespace PSRecordDb.Postgres;

internal enum ClaimKind
{
    TurnToCreate,
    GateAlone,

    /// <summary>The definition of the table of some name stays as it is.</summary>
    Definition,
    DefinitionAlone,
    History,
    HistoryAlone,
    TurnInHistory,

    /// <summary>A table has been found as the catalog describes it.</summary>
    Shape,
    WholeTable,

    /// <summary>A new table has had its first set of changes.</summary>
    Filled,
}

/// <summary>A lock or a check that a transaction needs only once.</summary>
/// <param name="Subject">A table's id, or the key of its name.</param>
internal readonly record struct Claim(ClaimKind Kind, long Subject = 0);

/// <summary>What a transaction has locked or made.</summary>
internal sealed record Holdings
{
    public ImmutableHashSet<Claim> Claims { get; init; } = [];

    /// <summary>The ids of the tables that it has made, which nobody else can see.</summary>
    public ImmutableHashSet<int> NewTables { get; init; } = [];

    /// <summary>By table, the identity counters that it has to itself.</summary>
    public ImmutableDictionary<int, long> Counters { get; init; } = ImmutableDictionary<int, long>.Empty;

    public Holdings With(params Claim[] claims) => this with { Claims = Claims.Union(claims) };
}
