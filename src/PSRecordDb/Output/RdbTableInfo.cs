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
        (Source, Name, IsSystem, FileName) = (database, schema.Name, definition.IsSystem, figures.FileName);
        Columns = new(schema.Columns.Select((_, position) => new RdbColumnInfo(schema, position)));
        PrimaryKey = new(schema.PrimaryKey is null ? [] : schema.NamesOf(schema.PrimaryKey));
        Indexes = new(definition.Indexes.Select(index => new RdbIndexInfo(schema, index)));
        Constraints = new(
            definition
                .Indexes.Where(index => index.IsConstraint)
                .Select(index => new RdbConstraintInfo(schema, index, table.Session.Schemas))
                .Concat(definition.Checks.Select(check => new RdbConstraintInfo(schema, check)))
        );
        (RecordCount, PageCount, PageWrites, PageAppends) = (
            table.Session.Count(schema),
            figures.PageCount,
            figures.PageWrites,
            figures.PageAppends
        );
        PageReads = figures.PageReads;
    }

    public string Name { get; }

    public RdbList<RdbColumnInfo> Columns { get; }

    public RdbList<string> PrimaryKey { get; }

    /// <summary>Includes the indexes that enforce keys.</summary>
    public RdbList<RdbIndexInfo> Indexes { get; }

    public RdbList<RdbConstraintInfo> Constraints { get; }

    public long RecordCount { get; }

    public long PageCount { get; }

    public long PageReads { get; }

    public long PageWrites { get; }

    public long PageAppends { get; }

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
        (Name, Type, Position, Identity, CaseSensitive) = (
            column.Name,
            column.Type.Name,
            position + 1,
            column.Identity,
            column.CaseSensitive
        );
        PrimaryKey = schema.PrimaryKey?.Uses(column.Id) == true;
        NotNull = column.NotNull || Identity || PrimaryKey;
        Unique = Array.Exists(schema.Definition.Indexes, index => index.IsUnique && index.Columns.Length == 1 && index.Uses(column.Id));
        Default = column.Default is null ? null : HostValues.FromEngine(ValueCodec.Read(column.Type.Kind, column.Default));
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

    public override string ToString() => Name;
}

public sealed class RdbIndexInfo
{
    internal RdbIndexInfo(TableSchema schema, IndexDefinition index) =>
        (Name, Columns, Unique, IsConstraint) = (index.Name, new(schema.NamesOf(index)), index.IsUnique, index.IsConstraint);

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
        (Name, Kind, Columns) = (key.Name, key.Kind.ToString(), new(schema.NamesOf(key)));
        if (key.Reference is not { } reference)
            return;
        (TableSchema parent, IndexDefinition target) = schemas.TargetOf(new(schema, key));
        (References, ReferencedColumns, OnDelete) = (parent.Name, new(parent.NamesOf(target)), reference.OnDelete.ToString());
    }

    internal RdbConstraintInfo(TableSchema schema, Check check) =>
        (Name, Kind, Columns, Check) = (
            check.Name,
            nameof(Check),
            new(schema.Columns.Where(column => check.Filter.Uses(column.Id)).Select(column => column.Name)),
            schema.Describe(check.Filter)
        );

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
