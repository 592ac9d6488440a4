using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Files;

namespace PSRecordDb.Engine.Embedded.Repair;

/// <summary>The files of a database, of which any may be damaged or missing. The caller holds the write lock, so none changes.</summary>
internal sealed class DamagedFolder : IDisposable
{
    private const int PagesThatVouch = 4;
    private readonly IFile? _logFile;

    /// <param name="reader">Lends its cancellation and progress to the reads. Nothing is read through it.</param>
    public DamagedFolder(IFolder files, Transaction reader)
    {
        Files = files;
        Reader = reader;
        _logFile = files.Open(FileNames.Log);
        try
        {
            int[] present = [.. files.List().Select(FileNames.ParseTable).OfType<int>()];
            DatabaseId = FindDatabaseId(present);
            Log = new(_logFile, DatabaseId);
            FileIds = [.. present.Union(Log.PageCounts.Keys).Except(Log.DroppedFiles).OrderBy(id => id)];
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public IFolder Files { get; }

    public Transaction Reader { get; }

    public ulong DatabaseId { get; }

    public SalvagedLog Log { get; }

    /// <summary>In rising order, without those that were dropped.</summary>
    public int[] FileIds { get; }

    public void Dispose() => _logFile?.Dispose();

    /// <summary>Each header names an id, but may be damaged or come from another database. The id that most files bear out wins.</summary>
    private ulong FindDatabaseId(int[] fileIds)
    {
        byte[] page = new byte[Page.Size];
        _logFile?.ReadOrZeros(0, page);
        bool hasLog = LogFormat.IsHeader(page);
        if (hasLog)
            FileHeader.RefuseNewer(LogFormat.Version(page), Files, FileNames.Log);
        ulong logged = LogFormat.DatabaseId(page);
        List<ulong> named = [logged];
        foreach (int fileId in fileIds)
        {
            using IFile? file = Files.Open(FileNames.Table(fileId));
            file?.ReadOrZeros(0, page);
            named.Add(new FileHeader(page).DatabaseId);
        }

        ulong[] candidates = [.. named.Where(id => id != 0).Distinct()];
        return candidates.Length == 1
            ? candidates[0]
            : candidates
                .OrderByDescending(id => fileIds.Count(fileId => BearsOut(fileId, id)) + (hasLog && id == logged ? 1 : 0))
                .FirstOrDefault();
    }

    private bool BearsOut(int fileId, ulong databaseId)
    {
        byte[] page = new byte[Page.Size];
        using IFile? file = Files.Open(FileNames.Table(fileId));
        for (int number = Page.Header; number < PagesThatVouch; number++)
        {
            file?.ReadOrZeros(Page.Offset(number), page);
            if (Page.IsIntact(page, databaseId, Page.Address(fileId, number)))
                return true;
        }

        return false;
    }
}

internal static class DamagedReads
{
    /// <summary>What the file lacks, or the disk cannot read, comes as zeros, which no checksum accepts.</summary>
    public static void ReadOrZeros(this IFile file, long offset, Span<byte> bytes)
    {
        try
        {
            bytes[file.Read(offset, bytes)..].Clear();
        }
        catch (IOException error) when (!HeldFiles.IsHeld(error))
        {
            bytes.Clear();
        }
    }
}
