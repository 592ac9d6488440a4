using PSRecordDb.Engine.Heap;
using PSRecordDb.Engine.Storage;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Catalog;

/// <summary>Reads and writes the system tables. It remembers the catalog it saw last, so most commands read only a cookie.</summary>
internal sealed class CatalogStore
{
    private volatile Schemas? _last;

    public static void Create(WriteTransaction transaction)
    {
        foreach (TableSchema table in SystemTables.All)
            transaction.CreateFile(table.Definition.FileId);
        FileHeader header = transaction.Edit(FileNames.FirstFileId).EditHeader();
        (header.NextFileId, header.SchemaCookie) = (SystemTables.FirstUserId, (long)Portable.RandomNumber());
        foreach (TableSchema table in SystemTables.All)
            WriteRows(transaction, table.Definition.Id, table.Definition);
    }

    public static int TakeFileId(WriteTransaction transaction)
    {
        FileHeader header = transaction.Edit(FileNames.FirstFileId).EditHeader();
        return header.NextFileId++;
    }

    public static Schemas Load(Transaction transaction)
    {
        PagedFile first = transaction.Open(FileNames.FirstFileId);
        Dictionary<int, Draft> drafts = [];
        ReadRows(
            transaction,
            SystemTables.Tables,
            (id, row) => drafts[id] = drafts.ContainsKey(id) ? throw CatalogRows.Nonsense() : new(CatalogRows.ReadTable(row))
        );
        ReadRows(transaction, SystemTables.Columns, (id, row) => DraftOf(id).Columns.Add(CatalogRows.ReadColumn(row)));
        ReadRows(transaction, SystemTables.Indexes, (id, row) => DraftOf(id).Indexes.Add(CatalogRows.ReadIndex(row)));
        ReadRows(transaction, SystemTables.Checks, (id, row) => DraftOf(id).Checks.Add(CatalogRows.ReadCheck(row)));
        List<TableSchema> tables = [.. SystemTables.All];
        foreach (Draft draft in drafts.Values)
            tables.Add(new(draft.Finish()));
        var schemas = new Schemas(first.Header.SchemaCookie, tables);
        return CatalogRules.FindFault(schemas, first.Header.NextFileId) is { } fault
            ? throw first.Damage(0, $"the catalog's entry for table {Wording.Quote(fault.Name)} makes no sense")
            : schemas;

        Draft DraftOf(int id) => drafts.TryGetValue(id, out Draft? draft) ? draft : throw CatalogRows.Nonsense();
    }

    public Schemas Current(Transaction transaction) =>
        _last is { } last && last.Cookie == transaction.Open(FileNames.FirstFileId).Header.SchemaCookie ? last : _last = Load(transaction);

    /// <summary>Adds or replaces a table's definition; null removes it.</summary>
    public void Save(WriteTransaction transaction, int tableId, TableDefinition? definition)
    {
        List<TableSchema> tables = [.. Current(transaction).Tables.Where(table => table.Definition.Id != tableId)];
        if (definition is not null)
            tables.Add(new(definition));
        WriteRows(transaction, tableId, definition);
        FileHeader header = transaction.Edit(FileNames.FirstFileId).EditHeader();
        _last = new(header.SchemaCookie = (long)Portable.RandomNumber(), tables);
    }

    private static void WriteRows(WriteTransaction transaction, int tableId, TableDefinition? definition)
    {
        foreach (TableSchema system in SystemTables.All)
        {
            WritableFile file = transaction.Edit(system.Definition.FileId);
            List<Place> outdated = [];
            using (var scan = new HeapScan(file, 0, file.PageCount))
            {
                while (scan.Next())
                {
                    if (system.Layout.Fields[0].Bytes(scan.Record).Int32At(0) == tableId)
                        outdated.Add(scan.Id.Place);
                }
            }

            var heap = new HeapWriter(file);
            var builder = new RecordBuilder(system.Layout);
            outdated.ForEach(heap.Remove);
            foreach (object?[] row in definition is null ? [] : CatalogRows.Of(definition, system))
                heap.Insert(builder.Build(row));
        }
    }

    /// <summary>Gives the rows of users' tables. Those of the system tables are there to be queried; the code has them built in.</summary>
    private static void ReadRows(Transaction transaction, TableSchema system, Action<int, object?[]> take)
    {
        PagedFile file = transaction.Open(system.Definition.FileId);
        long readsBefore = file.Reads;
        using var scan = new HeapScan(file, 0, file.PageCount);
        try
        {
            while (scan.Next())
            {
                if (RecordLayout.VersionOf(scan.Record) != 0)
                    throw CatalogRows.Nonsense();
                system.Layout.RequireFixedPart(scan.Record);
                if (system.Layout.Fields[0].Read(scan.Record) is not int id)
                    throw CatalogRows.Nonsense();
                if (id is > 0 and < SystemTables.FirstUserId)
                    continue;
                object?[] row = new object?[system.Columns.Length];
                for (int i = 0; i < row.Length; i++)
                    row[i] = system.Layout.Fields[i].Read(scan.Record);
                take(id, row);
            }
        }
        catch (EngineException error) when (error.NeedsPlace)
        {
            throw file.Damage(scan.Id.Place.Page, error.Message);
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
            return table with { Columns = [.. Columns], Indexes = [.. Indexes], Checks = [.. Checks] };
        }
    }
}
