using PSRecordDb.Engine.Embedded.Catalog;
using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Embedded.Upkeep;

/// <summary>Copies a snapshot page by page into another database, in one commit. Every checksum is tested on the way.</summary>
internal static class Backup
{
    private const int PagesPerRead = 64;

    /// <param name="target">Of a new database.</param>
    public static void CopyTo(StoredTables source, WriteTransaction target)
    {
        foreach (TableSchema table in source.Schemas.Tables)
            CopyFile(source, table, target.CreateFile(table.Definition.StorageId));
        target.Commit(_ => false);
    }

    /// <summary>
    /// Replaces all that a database holds, of which nothing needs to be sound. The tables get new files and the catalog goes through
    /// the log, so the old database stays whole until the commit, and for its readers beyond that.
    /// </summary>
    public static void CopyOver(StoredTables source, StoredTables target, WriteTransaction transaction)
    {
        Dictionary<int, int> old = transaction.ListFiles();
        int firstFree = old.Keys.Select(id => id + 1).Append(NextFileIdOf(source.Transaction)).Append(NextFileIdOf(transaction)).Max();
        CatalogWriter.Create(transaction);
        FileHeader header = transaction.Edit(FileNames.FirstFileId).EditHeader();
        header.NextFileId = firstFree;
        foreach (TableSchema table in source.Schemas.Tables.Where(table => !table.Definition.IsOfCatalog))
        {
            WritableFile file = transaction.CreateFile(CatalogWriter.TakeFileId(transaction));
            CopyFile(source, table, file);
            target.Save(table.Definition with { StorageId = file.Id });
        }

        foreach (KeyValuePair<int, int> file in old)
        {
            if (file.Key < TableDefinition.FirstUserId)
                Lengthen(transaction.Edit(file.Key), file.Value);
            else
                transaction.DropFile(file.Key);
        }

        transaction.ShrinkLogAfterCommit();
        transaction.Commit(_ => false);
    }

    private static int NextFileIdOf(Transaction transaction)
    {
        try
        {
            return transaction.Open(FileNames.FirstFileId).Header.NextFileId;
        }
        catch (EngineException error) when (error.Kind == ErrorKind.DatabaseCorrupt)
        {
            return TableDefinition.FirstUserId;
        }
    }

    /// <summary>Adds free pages, since a checkpoint takes a page in the log that its file lacks for damage.</summary>
    private static void Lengthen(WritableFile file, int pageCount)
    {
        List<int> added = [];
        while (file.PageCount < pageCount)
        {
            SpaceMap.Allocate(file, SpaceMap.Other, out int page);
            added.Add(page);
        }

        added.ForEach(page => SpaceMap.Release(file, page));
    }

    private static void CopyFile(StoredTables source, TableSchema table, WritableFile to)
    {
        PagedFile from = source.Transaction.Open(table.Definition.StorageId);
        byte[] run = new byte[Math.Min(PagesPerRead, from.PageCount) * Page.Size];
        for (int first = 0; first < from.PageCount; first += PagesPerRead)
        {
            int count = Math.Min(PagesPerRead, from.PageCount - first);
            source.Transaction.OnProgress?.Invoke(table.Name, (double)first / from.PageCount);
            from.ReadRun(first, run.AsSpan(0, count * Page.Size));
            for (int i = 0; i < count; i++)
                run.AsSpan(i * Page.Size, Page.Size).CopyTo(to.Overwrite(to.Append()));
            to.Relieve();
        }

        // The copy has an id of its own, so that its files cannot be mixed with the original's unnoticed.
        FileHeader header = to.EditHeader();
        from.Header.Bytes.CopyTo(header.Bytes, 0);
        header.DatabaseId = to.Transaction.DatabaseId;
        header.FileId = to.Id;
        header.PageAppends -= from.PageCount; // The commit adds them again.
    }
}
