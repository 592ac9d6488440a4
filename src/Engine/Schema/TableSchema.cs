using System.Collections.Concurrent;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Schema;

/// <summary>A table's definition with what follows from it. It never changes, and threads share it.</summary>
internal sealed class TableSchema
{
    private readonly Dictionary<string, int> _positionsByName = new(CaseFold.Names);
    private readonly Dictionary<int, int> _positionsById = [];
    private ConcurrentDictionary<int, OldVersion>? _oldVersions;

    public TableSchema(TableDefinition definition)
    {
        Definition = definition;
        Layout = new(definition.Version, Array.ConvertAll(Columns, column => column.Type));
        for (int i = 0; i < Columns.Length; i++)
        {
            _positionsByName[Columns[i].Name] = i;
            _positionsById[Columns[i].Id] = i;
        }
        PrimaryKey = Array.Find(definition.Indexes, index => index.Kind == IndexKind.PrimaryKey);
    }

    public TableDefinition Definition { get; }

    public string Name => Definition.Name;

    public Column[] Columns => Definition.Columns;

    public RecordLayout Layout { get; }

    public IndexDefinition? PrimaryKey { get; }

    /// <summary>The ids of the columns that a message names a record by.</summary>
    public IEnumerable<int> IdentifyingColumns =>
        PrimaryKey?.Columns.Select(column => column.Id) ?? Columns.Take(3).Select(column => column.Id);

    /// <summary>Whether both are the same table, if perhaps at different times.</summary>
    public bool IsSameAs(TableSchema? other) => Definition.Id == other?.Definition.Id;

    /// <summary>A column's position, or -1.</summary>
    public int Find(string name) => _positionsByName.TryGetValue(name, out int position) ? position : -1;

    public int Require(string name) => Find(name) is int position and >= 0 ? position : throw NoSuchColumn(name);

    public EngineException NoSuchColumn(string name)
    {
        if (Wording.IsMisplacedArgument(name))
        {
            return new(
                ErrorKind.ColumnNotFound,
                "a calculated property or script block was given where only the names of columns are taken."
            )
            {
                Place = ErrorPlace.InTable(Name),
                Remedy = "Name the columns. -Property, -OrderBy and -GroupBy take calculations where records are read.",
            };
        }

        return new(ErrorKind.ColumnNotFound, $"Table '{Name}' has no column {Wording.Quote(name)}.")
        {
            Table = Name,
            Column = name,
            Remedy = Wording.Suggest(name, Columns.Select(column => column.Name)),
        };
    }

    public bool HasIndexOrConstraint(string name) =>
        Array.Exists(Definition.Indexes, index => Names.Same(index.Name, name))
        || Array.Exists(Definition.Checks, check => Names.Same(check.Name, name));

    public bool HasColumn(int columnId) => _positionsById.ContainsKey(columnId);

    public int PositionOf(int columnId) => _positionsById[columnId];

    public Column ColumnOf(int columnId) => Columns[PositionOf(columnId)];

    public Field FieldOf(int columnId) => Layout.Fields[PositionOf(columnId)];

    public IndexDefinition RequirePrimaryKey(string purpose) =>
        PrimaryKey
        ?? throw new EngineException(ErrorKind.InvalidSchema, $"Table '{Name}' has no primary key, which is needed {purpose}.")
        {
            Table = Name,
            Remedy = "Add one with Add-RdbConstraint -PrimaryKey.",
        };

    public EngineException NoSuchRecord(string which) =>
        new(ErrorKind.RecordNotFound, $"Table '{Name}' has no record {which}. It may have been removed.") { Table = Name };

    public Predicate Compile(Filter filter, WildcardFactory wildcards) => new FilterCompiler(FieldOf, wildcards).Compile(filter);

    public bool Suits(Filter filter) => FilterCompiler.Suits(filter, id => _positionsById.ContainsKey(id) ? ColumnOf(id).Type.Kind : null);

    public string Describe(Filter filter) => new FilterText(id => ColumnOf(id).Name).Of(filter);

    public string[] NamesOf(IndexDefinition index) => Array.ConvertAll(index.Columns, column => ColumnOf(column.Id).Name);

    /// <summary>Such as: Site = 'osl', Rack = 4.</summary>
    public string Show(IEnumerable<IndexColumn> columns, ReadOnlySpan<byte> record)
    {
        List<string> parts = [];
        foreach (IndexColumn column in columns)
            parts.Add($"{ColumnOf(column.Id).Name} = {ValueText.Show(FieldOf(column.Id).Read(record))}");
        return string.Join(", ", parts);
    }

    /// <summary>A record by its primary key, or else by its first columns.</summary>
    public string Identify(ReadOnlySpan<byte> record) =>
        $"record {Show(IdentifyingColumns.Select(id => new IndexColumn(id, false)), record)}";

    public ErrorPlace PlaceOf(ReadOnlySpan<byte> record) => ErrorPlace.InTable(Name, Identify(record));

    /// <summary>A record of an older version as the current one would have written it.</summary>
    public ReadOnlySpan<byte> Upgrade(ReadOnlySpan<byte> record, RecordBuilder builder)
    {
        int version = RecordLayout.VersionOf(record);
        if (version > Definition.Version)
            throw EngineException.BadBytes("a record names a version of the schema that there never was");
        _oldVersions ??= new();
        if (!_oldVersions.TryGetValue(version, out OldVersion? old))
            _oldVersions[version] = old = Recall(version);
        old.Layout.RequireFixedPart(record);
        builder.Begin();
        for (int i = 0; i < old.Positions.Length; i++)
        {
            if (old.Positions[i] >= 0)
                builder.Copy(old.Layout.Fields[old.Positions[i]], record);
            else
                builder.AddOrNull(Columns[i].Fill);
        }

        return builder.Finish();
    }

    /// <summary>That of the records which an earlier version of the schema wrote, or this one.</summary>
    public RecordLayout LayoutOf(int version) => Recall(version).Layout;

    /// <summary>A column whose text in this record is longer than its type allows.</summary>
    public Column? FindTooLong(ReadOnlySpan<byte> record)
    {
        for (int i = 0; i < Columns.Length; i++)
        {
            if (Columns[i].Type.Length > 0 && StoredText.CountCharacters(Layout.Fields[i].Bytes(record)) > Columns[i].Type.Length)
                return Columns[i];
        }

        return null;
    }

    private OldVersion Recall(int version)
    {
        IEnumerable<Column> dropped = Definition
            .Dropped.Where(column => column.AddedIn <= version && version < column.DroppedIn)
            .Select(column => new Column(column.Id, "", ColumnType.Of(column.Kind)));
        List<Column> then = [.. Columns.Where(column => column.AddedIn <= version).Concat(dropped).OrderBy(column => column.Id)];
        return new(
            new(version, then.ConvertAll(column => column.Type)),
            Array.ConvertAll(Columns, column => then.FindIndex(old => old.Id == column.Id))
        );
    }

    /// <param name="Positions">Where each of today's columns was, or -1.</param>
    private sealed record OldVersion(RecordLayout Layout, int[] Positions);
}
