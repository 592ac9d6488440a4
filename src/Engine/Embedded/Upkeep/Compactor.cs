using PSRecordDb.Engine.Embedded.Catalog;
using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Embedded.Writing;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Upkeep;

/// <summary>
/// Copies each table to a new file without free space, forwards or dropped columns. Readers keep the old file until they end.
/// Records keep their stamps, so an id from before leads to the same record or to none.
/// </summary>
internal static class Compactor
{
    public static void Compact(StoredTables tables, WriteTransaction transaction)
    {
        transaction.DeleteFilesFrom(transaction.Open(FileNames.FirstFileId).Header.NextFileId);
        foreach (TableSchema schema in tables.Schemas.Tables.Where(table => table.Definition.Id >= TableDefinition.FirstUserId))
            Copy(tables, transaction, tables.Open(schema));
        transaction.ShrinkLogAfterCommit();
    }

    private static void Copy(StoredTables tables, WriteTransaction transaction, StoredTable old)
    {
        TableDefinition definition = old.Schema.Definition.Rewritten() with { StorageId = CatalogWriter.TakeFileId(transaction) };
        WritableFile file = transaction.CreateFile(definition.StorageId);
        FileHeader header = file.EditHeader();
        FileHeader before = old.File.Header;
        header.LastIdentity = before.LastIdentity;
        header.PageReads = before.PageReads;
        header.PageWrites = before.PageWrites;
        header.PageAppends = before.PageAppends;
        TableSchema schema = tables.Save(definition);
        var heap = new HeapWriter(file);
        var builder = new RecordBuilder(schema.Layout);
        using (var records = new ScanStream(old))
        {
            while (records.Next())
            {
                if (records.Record.Length > Limits.RecordBytes)
                    throw Limits.Exceeded(
                        $"Table '{schema.Name}', {old.Schema.Identify(records.Record)}: added columns have taken "
                            + $"the record past the limit of {Limits.RecordBytes >> 20} MiB.",
                        Outcomes.NothingChanged,
                        "Shorten one of its values."
                    );
                heap.Insert(builder.CopyAll(old.Schema.Layout, records.Record), records.Id.Stamp);
            }
        }

        foreach (IndexDefinition index in definition.Indexes)
            IndexUpdater.Build(tables.Open(schema), index);
        transaction.DropFile(old.File.Id);
    }
}
