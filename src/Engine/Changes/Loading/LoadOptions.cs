using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

internal enum ConflictRule
{
    Error,
    Skip,
    Update,
}

/// <summary>How input meets its table.</summary>
internal sealed record LoadOptions(string Table, Warnings Warnings)
{
    public bool Create { get; init; }

    public string[]? PrimaryKey { get; init; }

    /// <summary>The columns that a sync or comparison matches rows by, if it names them.</summary>
    public string[] MatchKey { get; init; } = [];

    public string[] NullValues { get; init; } = [];

    public bool AsText { get; init; }

    public IReadOnlyDictionary<string, Column> ColumnTypes { get; init; } = new Dictionary<string, Column>();

    public bool AddColumns { get; init; }

    public bool WidensColumns { get; init; }

    /// <summary>Nothing will be stored.</summary>
    public bool OnlyCompares { get; init; }

    /// <summary>Input that does not show its order of dates or its decimal mark is read as earlier input was.</summary>
    public bool FallsBackOnEarlier => WidensColumns || OnlyCompares;

    /// <summary>A property that one row lacks, and other rows have, is null in that row.</summary>
    public bool ClearsMissing { get; init; }

    public bool IgnoreExtraColumns { get; init; }

    public ConflictRule OnConflict { get; init; }

    /// <summary>What the command's earlier batches settled, by column. The load adds to it.</summary>
    public Dictionary<string, Precedent> Precedents { get; init; } = new(CaseFold.Names);

    public bool SkipInvalid { get; init; }

    /// <summary>Each row is judged before it is stored.</summary>
    public bool LooksAhead => SkipInvalid || OnConflict != ConflictRule.Error;

    /// <summary>Rows for each transaction, or 0 for all in one.</summary>
    public long BatchSize { get; init; }

    /// <summary>Keeps a copy of each record stored, to be shown after the commit.</summary>
    public bool KeepsRecords { get; init; }

    /// <summary>A type that the command names counts as chosen, whatever the table remembers.</summary>
    public TypeOrigin OriginOf(Column column) =>
        ColumnTypes.TryGetValue(column.Name, out Column? named) && named.Type == column.UsualType
            ? TypeOrigin.Chosen
            : column.Memory.Origin;

    /// <summary>A table that the command made takes a later batch's new properties. That batch need not have every typed column.</summary>
    public LoadOptions ForLaterBatch(RowSource batch, bool madeTable) =>
        this with
        {
            AddColumns = AddColumns || madeTable,
            ColumnTypes = ColumnTypes
                .Where(each => batch.Find(each.Key) >= 0)
                .ToDictionary(each => each.Key, each => each.Value, CaseFold.Names),
        };
}

/// <param name="WasInferred">The column's type came from the text of an earlier batch.</param>
internal sealed record Precedent(Notation Notation, bool WasInferred);
