using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;
using PSRecordDb.Records;

namespace PSRecordDb;

/// <summary>A table as it was when Get-RdbTable looked.</summary>
public sealed class RdbTableInfo
{
    internal RdbTableInfo(RdbDatabase database, Table table)
    {
        TableSchema schema = table.Schema;
        TableDefinition definition = schema.Definition;
        TableFigures figures = table.Session.Upkeep.Measure(schema);
        Source = database;
        Name = schema.Name;
        IsSystem = definition.IsSystem;
        FileName = figures.FileName;
        Columns = new(schema.Columns.Select((_, position) => new RdbColumnInfo(schema, position)));
        PrimaryKey = new(schema.PrimaryKey is null ? [] : schema.NamesOf(schema.PrimaryKey));
        Indexes = new(definition.Indexes.Select(index => new RdbIndexInfo(schema, index)));
        Constraints = new(
            definition
                .Indexes.Where(index => index.IsConstraint)
                .Select(index => new RdbConstraintInfo(schema, index, table.Session.Schemas))
                .Concat(definition.Checks.Select(check => new RdbConstraintInfo(schema, check)))
        );
        RecordCount = table.Session.Count(schema);
        RecordLength = schema.Layout.FixedLength;
        RecordsPerPage = figures.RecordsPerPage;
        PageCount = figures.PageCount;
        PageWrites = figures.PageWrites;
        PageAppends = figures.PageAppends;
        PageReads = figures.PageReads;
        if (definition.Role != TableRole.Tracked)
            return;

        var history = HistoryState.Of(table.Session, schema);
        KeepsHistory = true;
        HistoryKeepDays = history.KeepDays > 0 ? history.KeepDays : null;
        if (CommitLog.Require(table.Session).WithId(history.Since) is { } first)
            HistoryStart = new CommitTimes(table.Session, database.Clock, Warnings.Unheard).AsShown(first).Time.ToLocalTime();
    }

    public string Name { get; }

    public RdbList<RdbColumnInfo> Columns { get; }

    public RdbList<string> PrimaryKey { get; }

    /// <summary>Includes the indexes that enforce keys.</summary>
    public RdbList<RdbIndexInfo> Indexes { get; }

    public RdbList<RdbConstraintInfo> Constraints { get; }

    public long RecordCount { get; }

    /// <summary>In bytes. Null unless every column has a fixed width.</summary>
    public int? RecordLength { get; }

    public int? RecordsPerPage { get; }

    public long PageCount { get; }

    public long PageReads { get; }

    public long PageWrites { get; }

    public long PageAppends { get; }

    public bool KeepsHistory { get; }

    /// <summary>Null if the history is kept for ever.</summary>
    public int? HistoryKeepDays { get; }

    /// <summary>The earliest time that -AsOf takes.</summary>
    public DateTime? HistoryStart { get; }

    public bool IsSystem { get; }

    public string FileName { get; }

    internal RdbDatabase Source { get; }

    public override string ToString() => Name;
}

public sealed class RdbColumnInfo
{
    internal RdbColumnInfo(TableSchema schema, int position)
    {
        Column column = schema.Columns[position];
        Name = column.Name;
        Type = column.Type.Name;
        TypeOrigin = column.Memory.Origin.ToString();
        UsualType = column.Memory.UsualKind is DataType kind ? ColumnType.Of(kind).Name : null;
        Position = position + 1;
        Identity = column.Identity;
        CaseSensitive = column.CaseSensitive;
        PrimaryKey = schema.PrimaryKey?.Uses(column.Id) == true;
        NotNull = column.NotNull || Identity || PrimaryKey;
        Unique = Array.Exists(schema.Definition.Indexes, index => index.IsUnique && index.Columns.Length == 1 && index.Uses(column.Id));
        Default = HostValues.FromEngine(column.DefaultValue);
    }

    public string Name { get; }

    public string Type { get; }

    public int Position { get; }

    public bool PrimaryKey { get; }

    public bool NotNull { get; }

    public bool Unique { get; }

    public bool Identity { get; }

    public bool CaseSensitive { get; }

    public object? Default { get; }

    /// <summary>Chosen, Guessed, Pending or Unknown.</summary>
    public string TypeOrigin { get; }

    /// <summary>For a column that was widened to object, the type that it had. Otherwise null.</summary>
    public string? UsualType { get; }

    public override string ToString() => Name;
}

public sealed class RdbIndexInfo
{
    internal RdbIndexInfo(TableSchema schema, IndexDefinition index)
    {
        Name = index.Name;
        Columns = new(schema.NamesOf(index));
        Unique = index.IsUnique;
        IsConstraint = index.IsConstraint;
    }

    public string Name { get; }

    public RdbList<string> Columns { get; }

    public bool Unique { get; }

    public bool IsConstraint { get; }

    public override string ToString() => Name;
}

public sealed class RdbConstraintInfo
{
    internal RdbConstraintInfo(TableSchema schema, IndexDefinition key, ISchemas schemas)
    {
        Name = key.Name;
        Kind = key.Kind.ToString();
        Columns = new(schema.NamesOf(key));
        if (key.Reference is not { } reference)
            return;
        (TableSchema parent, IndexDefinition target) = schemas.TargetOf(new(schema, key));
        References = parent.Name;
        ReferencedColumns = new(parent.NamesOf(target));
        OnDelete = reference.OnDelete.ToString();
    }

    internal RdbConstraintInfo(TableSchema schema, Check check)
    {
        Name = check.Name;
        Kind = nameof(Check);
        Columns = new(schema.Columns.Where(column => check.Filter.Uses(column.Id)).Select(column => column.Name));
        Check = schema.Describe(check.Filter);
    }

    public string Name { get; }

    /// <summary>PrimaryKey, UniqueKey, ForeignKey or Check.</summary>
    public string Kind { get; }

    public RdbList<string> Columns { get; }

    public string? References { get; }

    public RdbList<string>? ReferencedColumns { get; }

    public string? OnDelete { get; }

    /// <summary>The stored filter, written out for reading.</summary>
    public string? Check { get; }

    public override string ToString() => Name;
}
