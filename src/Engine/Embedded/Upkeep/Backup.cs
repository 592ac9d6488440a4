using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Embedded.Upkeep;

/// <summary>Copies a snapshot page by page into a new database, in one commit. Every checksum is tested on the way.</summary>
internal static class Backup
{
    public static void CopyTo(StoredTables source, WriteTransaction target)
    {
        const int PagesPerRead = 64;
        byte[] run = new byte[PagesPerRead * Page.Size];
        foreach (TableSchema table in source.Schemas.Tables)
        {
            PagedFile from = source.Transaction.Open(table.Definition.StorageId);
            WritableFile to = target.CreateFile(from.Id);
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
            header.DatabaseId = target.DatabaseId;
            header.PageAppends -= from.PageCount; // The commit adds them again.
        }

        target.Commit(_ => false);
    }
}
