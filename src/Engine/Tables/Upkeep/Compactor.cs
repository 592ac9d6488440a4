using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Heap;
using PSRecordDb.Engine.Storage;

namespace PSRecordDb.Engine.Tables;

/// <summary>
/// Copies each table to a new file without free space, forwards or dropped columns. Readers keep the old file until they end.
/// Records keep their stamps, so an id from before leads to the same record or to none.
/// </summary>
internal static class Compactor
{
    public static void Compact(this WriteSession session)
    {
        RemoveLeftovers(session);
        foreach (TableSchema schema in session.Schemas.UserTables)
            Copy(session, session.Open(schema));
        session.Transaction.ShrinkLog = true;
    }

    /// <summary>Files of tables whose creation was cut off by a crash.</summary>
    private static void RemoveLeftovers(WriteSession session)
    {
        int nextFileId = session.Transaction.Open(FileNames.FirstFileId).Header.NextFileId;
        foreach (string name in session.Transaction.Snapshot.Folder.Files.List())
        {
            if (FileNames.ParseTable(name) is int id && id >= nextFileId)
                session.Transaction.Snapshot.Folder.Tables.Delete(id);
        }
    }

    private static void Copy(WriteSession session, Table old)
    {
        TableDefinition definition = old.Schema.Definition.WithoutHistory() with { FileId = CatalogWriter.TakeFileId(session.Transaction) };
        WritableFile file = session.Transaction.CreateFile(definition.FileId);
        FileHeader header = file.EditHeader(),
            before = old.File.Header;
        header.LastIdentity = before.LastIdentity;
        (header.PageReads, header.PageWrites, header.PageAppends) = (before.PageReads, before.PageWrites, before.PageAppends);
        TableSchema schema = session.Save(definition);
        var heap = new HeapWriter(file);
        var builder = new RecordBuilder(schema.Layout);
        using (var records = new ScanStream(old))
        {
            while (records.Next())
            {
                if (records.Record.Length > Limits.RecordBytes)
                    throw Limits.Exceeded(
                        $"Table '{schema.Name}', {old.Schema.Identify(records.Record)}: added columns have taken the record past the limit of {Limits.RecordBytes >> 20} MiB. Nothing was changed. Shorten one of its values."
                    );
                builder.Begin();
                foreach (Field field in old.Schema.Layout.Fields)
                    builder.Copy(field, records.Record);
                heap.Insert(builder.Finish(), records.Id.Stamp);
            }
        }

        foreach (IndexDefinition index in definition.Indexes)
            IndexUpdater.Build(session.Open(schema), index);
        session.Transaction.DropFile(old.File.Id);
    }
}
