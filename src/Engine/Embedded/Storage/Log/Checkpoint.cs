using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>
/// Copies the log's pages to their files. The caller holds the write lock, and the read lock alone. The log stays whole
/// until all is synced, so a checkpoint that fails or is cut off is simply done again.
/// </summary>
internal static class Checkpoint
{
    public static void Run(OpenFolder folder)
    {
        LogIndex index = folder.Index;
        long[] addresses = index.SortedAddresses();
        var run = new ByteBuffer(Page.Size);
        for (int start = 0, end = 0; start < addresses.Length; start = end)
        {
            int fileId = Page.FileOf(addresses[start]);
            while (end < addresses.Length && Page.FileOf(addresses[end]) == fileId)
                end++;
            if (!index.DroppedFiles.Contains(fileId))
                CopyPages(folder, fileId, addresses.AsSpan(start, end - start), run);
        }

        foreach (int fileId in index.DroppedFiles)
            folder.Tables.Delete(fileId);
        if (index.DroppedFiles.Count > 0)
            folder.Files.Sync();
    }

    /// <summary>A power cut may take a new file's name where a folder cannot be synced. A small table is then whole in the log.</summary>
    private static void RestoreIfMissing(OpenFolder folder, int fileId, ReadOnlySpan<long> addresses)
    {
        bool hasEveryPageSoFar = Page.NumberOf(addresses[^1]) == addresses.Length - 2;
        if (!hasEveryPageSoFar || folder.Tables.Exists(fileId))
            return;
        var header = new FileHeader(new byte[Page.Size]);
        int frame = folder.Index.Find(addresses[0], folder.Index.Count);
        folder.ReadFromLog(frame, folder.Index.ChecksumOf(frame), folder.Index.DatabaseId, addresses[0], header.Bytes);
        if (header.PageCount != addresses.Length - 1)
            return;
        folder.Tables.Create(fileId);
        folder.Files.Sync();
    }

    private static void CopyPages(OpenFolder folder, int fileId, ReadOnlySpan<long> addresses, ByteBuffer run)
    {
        RestoreIfMissing(folder, fileId, addresses);
        using TableFiles.Loan loan = folder.Tables.Borrow(fileId);
        folder.RequireUnchanged();
        IFile file = loan.File;
        LogIndex index = folder.Index;
        var writer = new PageRunWriter(file, run);
        var reader = new LogReader(folder.Files, new BatchedFile(folder.Log));
        long end = 0;
        foreach (long address in addresses)
        {
            int frame = index.Find(address, index.Count);
            int number = Page.NumberOf(address);
            if (Page.Offset(number) >= end && number != Page.Header)
                throw folder.Files.Damage(fileId, number, "the log holds it, but the file has no such page");
            Span<byte> page = writer.Next(number);
            folder.ReadFromLog(frame, index.ChecksumOf(frame), index.DatabaseId, address, page, reader);
            if (number != Page.Header)
                continue;
            var header = new FileHeader(page.ToArray());
            header.Validate(folder.Files, fileId);
            end = Page.Offset(header.PageCount);
        }

        writer.Flush();
        if (file.Length > end)
            file.Truncate(end); // Left by a load that never committed.
        file.Sync();
    }
}
