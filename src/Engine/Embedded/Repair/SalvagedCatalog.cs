using PSRecordDb.Engine.Embedded.Catalog;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Repair;

/// <summary>The rows of the catalog that can still be read, by the table that they describe.</summary>
internal sealed class SalvagedCatalog
{
    private readonly DamagedFolder _folder;
    private readonly SortedDictionary<int, TableRemains> _tables = [];

    public SalvagedCatalog(DamagedFolder folder)
    {
        _folder = folder;
        LacksTables = !TryReadAll(SystemTables.Tables, (table, row, isOutdated) => table.SetEntry(CatalogRows.ReadTable(row), isOutdated));
        LacksColumns = !TryReadAll(SystemTables.Columns, (table, row, _) => table.Add(CatalogRows.ReadColumn(row)));
        LacksIndexes = !TryReadAll(SystemTables.Indexes, (table, row, _) => table.Add(CatalogRows.ReadIndex(row)));
        LacksChecks = !TryReadAll(SystemTables.Checks, (table, row, _) => table.Add(CatalogRows.ReadCheck(row)));
    }

    /// <summary>In the order of their ids.</summary>
    public List<TableRemains> Tables => [.. _tables.Values.Where(table => table.Entry is not null || LacksTables)];

    public bool LacksTables { get; }

    public bool LacksColumns { get; }

    public bool LacksIndexes { get; }

    public bool LacksChecks { get; }

    /// <summary>No row can be missing or outdated, so the definitions need no trial against the records.</summary>
    public bool IsCertain { get; private set; } = true;

    /// <summary>Null if the header that has it is lost.</summary>
    public int? NextFileId { get; private set; }

    private bool TryReadAll(TableSchema system, Action<TableRemains, object?[], bool> add)
    {
        using var file = new DamagedFile(_folder, system.Definition.StorageId);
        if (file is { Id: FileNames.FirstFileId, HasCurrentHeader: true })
            NextFileId = file.Header.NextFileId;
        var salvage = new RecordSalvage(file);
        long count = 0;
        bool makesSense = true;
        salvage.Run(
            system.Name,
            (_, record, isOutdated) =>
            {
                count++;
                makesSense &= TryAdd(system, record, (table, row) => add(table, row, isOutdated));
            }
        );

        // A file that has lost only its header still has its rows. One that has no page either may have had any.
        bool hasAll = file.HasCurrentHeader ? count == file.Header.RecordCount : file.HasHeader || file.PageCount > 0;
        bool isWhole = salvage.IsWhole && makesSense && hasAll;
        if (system == SystemTables.Tables || system == SystemTables.Columns)
            IsCertain &= isWhole && file.HasCurrentHeader && _folder.Log.LastUnknownFrame < 0;
        return isWhole;
    }

    private bool TryAdd(TableSchema system, ReadOnlySpan<byte> record, Action<TableRemains, object?[]> add)
    {
        try
        {
            if (RecordLayout.VersionOf(record) != 0)
                return false;
            system.Layout.RequireFixedPart(record);
            object?[] row = CatalogRows.Decode(system, record);
            if (row[0] is not (int id and > 0 and < int.MaxValue - 1))
                return false;
            if (id >= TableDefinition.FirstUserId)
                add(_tables.TryGetValue(id, out TableRemains? known) ? known : _tables[id] = new(id), row);
            return true;
        }
        catch (EngineException error) when (error.Kind == ErrorKind.DatabaseCorrupt)
        {
            return false;
        }
    }
}

/// <summary>What is left of one table's definition. Of two rows for one part the first stays, since outdated rows come last.</summary>
internal sealed class TableRemains(int id)
{
    public int Id => id;

    /// <summary>The table's name, file, version and dropped columns. Null if that row is lost.</summary>
    public TableDefinition? Entry { get; private set; }

    public bool IsEntryOutdated { get; private set; }

    public List<Column> Columns { get; } = [];

    public List<IndexDefinition> Indexes { get; } = [];

    public List<Check> Checks { get; } = [];

    /// <summary>The same table in the backup that the user has named.</summary>
    public TableDefinition? Backup { get; set; }

    /// <summary>Null until its file is found.</summary>
    public int? FileId { get; set; }

    public void SetEntry(TableDefinition entry, bool isOutdated)
    {
        if (Entry is not null)
            return;
        Entry = entry;
        IsEntryOutdated = isOutdated;
    }

    public void Add(Column column)
    {
        if (!Columns.Exists(known => known.Id == column.Id))
            Columns.Add(column);
    }

    public void Add(IndexDefinition index)
    {
        bool isSecondKey = index.Kind == IndexKind.PrimaryKey && Indexes.Exists(known => known.Kind == IndexKind.PrimaryKey);
        if (!isSecondKey && !Indexes.Exists(known => known.Slot == index.Slot || Names.Same(known.Name, index.Name)))
            Indexes.Add(index);
    }

    public void Add(Check check)
    {
        if (!Checks.Exists(known => Names.Same(known.Name, check.Name)))
            Checks.Add(check);
    }
}
