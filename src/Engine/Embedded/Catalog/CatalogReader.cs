using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Catalog;

/// <summary>Reads users' tables from the system tables. A search decodes only the rows that it is looking for.</summary>
internal sealed class CatalogReader(Transaction transaction)
{
    private const int AnyTable = 0;
    private static readonly Field TableName = SystemTables.Tables.Layout.Fields[1];
    private static readonly Field FileName = SystemTables.Tables.Layout.Fields[2];
    private static readonly Field Role = SystemTables.Tables.Layout.Fields[3];
    private static readonly Field ReferencedTable = SystemTables.Indexes.Layout.Fields[5];

    private delegate void RowVisitor(int tableId, ReadOnlySpan<byte> row);

    public int? FindId(string name)
    {
        bool isInternal = name.StartsWith(TableDefinition.InternalName(""), StringComparison.Ordinal);
        name = isInternal ? name[1..] : name;
        byte[] sought = StoredText.ToBytes(name);
        int? found = null;
        Scan(
            SystemTables.Tables,
            AnyTable,
            (id, row) =>
            {
                if (
                    CaseFold.Equal(TableName.Bytes(row), sought)
                    && Names.Same(StoredText.Read(TableName.Bytes(row)), name)
                    && Role.Bytes(row).SequenceEqual("Internal"u8) == isInternal
                )
                    found = id;
            }
        );
        return found;
    }

    public bool HasFile(int fileId)
    {
        byte[] sought = StoredText.ToBytes(FileNames.Table(fileId));
        bool found = false;
        Scan(SystemTables.Tables, AnyTable, (_, row) => found |= FileName.Bytes(row).SequenceEqual(sought));
        return found;
    }

    public List<ForeignKeyLink> ReadLinks()
    {
        List<ForeignKeyLink> links = [];
        Scan(
            SystemTables.Indexes,
            AnyTable,
            (id, row) =>
            {
                if (ReferencedTable.Read(row) is int parent && !links.Contains(new(id, parent)))
                    links.Add(new(id, parent));
            }
        );
        return links;
    }

    public TableSchema? Read(int tableId) =>
        tableId >= TableDefinition.FirstUserId && ReadTables(tableId) is [TableSchema table] ? table : null;

    /// <summary>Also checks what must hold between the tables.</summary>
    public List<TableSchema> ReadAll()
    {
        List<TableSchema> tables = ReadTables(AnyTable);
        tables.Sort((a, b) => a.Definition.Id.CompareTo(b.Definition.Id));
        return CatalogRules.FindClash(tables) is { } fault ? throw Unsound(fault) : tables;
    }

    public EngineException Unsound(TableSchema table) =>
        transaction.Open(FileNames.FirstFileId).Damage(0, $"the catalog's entry for table {Wording.Quote(table.Name)} makes no sense");

    private List<TableSchema> ReadTables(int only)
    {
        Dictionary<int, Draft> drafts = [];
        ReadRows(
            SystemTables.Tables,
            (id, row) => drafts[id] = drafts.ContainsKey(id) ? throw CatalogRows.Nonsense() : new(CatalogRows.ReadTable(row))
        );
        ReadRows(SystemTables.Columns, (id, row) => DraftOf(id).Columns.Add(CatalogRows.ReadColumn(row)));
        ReadRows(SystemTables.Indexes, (id, row) => DraftOf(id).Indexes.Add(CatalogRows.ReadIndex(row)));
        ReadRows(SystemTables.Checks, (id, row) => DraftOf(id).Checks.Add(CatalogRows.ReadCheck(row)));

        int nextFileId = transaction.Open(FileNames.FirstFileId).Header.NextFileId;
        List<TableSchema> tables = [];
        foreach (Draft draft in drafts.Values)
        {
            var table = new TableSchema(draft.Finish());
            tables.Add(CatalogRules.IsSound(table, nextFileId) ? table : throw Unsound(table));
        }

        return tables;

        void ReadRows(TableSchema system, Action<int, object?[]> take) =>
            Scan(system, only, (id, row) => take(id, CatalogRows.Decode(system, row)));

        Draft DraftOf(int id) => drafts.TryGetValue(id, out Draft? draft) ? draft : throw CatalogRows.Nonsense();
    }

    /// <summary>Passes over the rows of the system tables. They are there to be queried; the code has them built in.</summary>
    private void Scan(TableSchema system, int only, RowVisitor visit)
    {
        PagedFile file = transaction.Open(system.Definition.StorageId);
        Field tableId = system.Layout.Fields[0];
        long readsBefore = file.Reads;
        using var scan = new HeapScan(file, 0, file.PageCount);
        try
        {
            while (scan.Next())
            {
                ReadOnlySpan<byte> row = scan.Record;
                if (RecordLayout.VersionOf(row) != 0)
                    throw CatalogRows.Nonsense();
                system.Layout.RequireFixedPart(row);
                int id = tableId.IsNull(row) ? throw CatalogRows.Nonsense() : tableId.Bytes(row).Int32At(0);
                if (only == AnyTable ? id is <= 0 or >= TableDefinition.FirstUserId : id == only)
                    visit(id, row);
            }
        }
        catch (EngineException error) when (error.NeedsPlace)
        {
            throw file.Damage(scan.Id.Place.Page, error.Fault.Problem);
        }

        HeapScan.RequireCount(file, scan.Count);

        // Counting these would make every commit of a short script write four more files.
        file.Reads = readsBefore;
    }

    private sealed class Draft(TableDefinition table)
    {
        public List<Column> Columns { get; } = [];
        public List<IndexDefinition> Indexes { get; } = [];
        public List<Check> Checks { get; } = [];

        public TableDefinition Finish()
        {
            Columns.Sort((a, b) => a.Id.CompareTo(b.Id));
            Indexes.Sort((a, b) => a.Slot.CompareTo(b.Slot));
            Checks.Sort((a, b) => string.CompareOrdinal(a.Name, b.Name));
            return TypeMemoryCodec.Resolve(table with { Columns = [.. Columns], Indexes = [.. Indexes], Checks = [.. Checks] });
        }
    }
}
