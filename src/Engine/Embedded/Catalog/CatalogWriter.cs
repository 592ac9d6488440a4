using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Catalog;

/// <summary>Writes the system tables.</summary>
internal static class CatalogWriter
{
    /// <summary>A catalog without users' tables, in the place of any that the database has.</summary>
    public static void Create(WriteTransaction transaction)
    {
        foreach (TableSchema table in SystemTables.All)
        {
            if (transaction.IsNewDatabase)
                transaction.CreateFile(table.Definition.StorageId);
            else
                transaction.EmptyFile(table.Definition.StorageId);
        }

        FileHeader header = transaction.Edit(FileNames.FirstFileId).EditHeader();
        header.NextFileId = TableDefinition.FirstUserId;
        header.SchemaCookie = (long)Portable.RandomNumber();
        foreach (TableSchema table in SystemTables.All)
            WriteRows(transaction, table.Definition.Id, table.Definition);
    }

    public static int TakeFileId(WriteTransaction transaction)
    {
        FileHeader header = transaction.Edit(FileNames.FirstFileId).EditHeader();
        return header.NextFileId++;
    }

    /// <summary>Adds or replaces a table's definition; null removes it. Returns the catalog's new cookie.</summary>
    public static long Save(WriteTransaction transaction, int tableId, TableDefinition? definition)
    {
        WriteRows(transaction, tableId, definition);
        FileHeader header = transaction.Edit(FileNames.FirstFileId).EditHeader();
        header.SchemaCookie = (long)Portable.RandomNumber();

        // Every release reads this header before any table, so one that would not record changes stops here.
        if (definition is { Role: not TableRole.User })
            header.Version = FileHeader.VersionWithHistory;
        return header.SchemaCookie;
    }

    private static void WriteRows(WriteTransaction transaction, int tableId, TableDefinition? definition)
    {
        foreach (TableSchema system in SystemTables.All)
        {
            WritableFile file = transaction.Edit(system.Definition.StorageId);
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
            foreach (
                object?[] row in definition is null ? [] : SystemTables.RowsOf(definition, system, FileNames.Table(definition.StorageId))
            )
                heap.Insert(builder.Build(row));
        }
    }
}
