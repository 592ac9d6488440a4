using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Embedded.Upkeep;
using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Embedded;

internal sealed class EmbeddedUpkeep(StoredTables tables) : IUpkeep
{
    public TableFigures Measure(TableSchema table)
    {
        PagedFile file = tables.Open(table).File;
        FileHeader header = file.Header;
        long reads = header.PageReads + file.Reads + ReadCounts.Peek(header.DatabaseId, file.Id);
        return new(FileNames.Table(file.Id), header.PageCount, reads, header.PageWrites, header.PageAppends)
        {
            RecordsPerPage =
                (SlottedPage.LargestCell + SlottedPage.SlotSize) / (table.Layout.FixedLength + Slot.StampSize + SlottedPage.SlotSize),
        };
    }

    public PageView ViewPage(TableSchema table, int number) => PageViewer.Of(tables.Open(table).File, number);

    public List<string> Check() => IntegrityCheck.Run(tables);

    /// <param name="target">Pages are copied as they are, so it must be an embedded store too.</param>
    public void CopyTo(IStore target, Waiter waiter)
    {
        if (target is not EmbeddedStore folder)
            throw new EngineException(ErrorKind.NotSupported, "A backup is a folder.")
            {
                Remedy = "Copy-RdbTable moves tables to a server.",
            };
        using WriteTransaction copy = folder.BeginWritingPages(waiter, create: true);
        if (!copy.IsNewDatabase)
            throw target.AlreadyExists();
        Backup.CopyTo(tables, copy);
    }

    public void Compact() => Compactor.Compact(tables, (WriteTransaction)tables.Transaction);
}
