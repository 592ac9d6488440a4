using PSRecordDb.Engine.Files;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>Deletes a database's own files without reading them.</summary>
internal static class Removal
{
    private static readonly string[] Locks = [FileNames.CommitLock, FileNames.ReadLock, FileNames.QueueLock, FileNames.WriteLock];

    /// <summary>False if there is no database.</summary>
    /// <param name="letGo">Closes what this process holds open.</param>
    public static bool Run(IFileSystem files, Waiter waiter, Action letGo)
    {
        using (IFolder? folder = files.OpenFolder())
        {
            if (folder?.HasDatabaseFiles() != true)
                return false;
            using var writeLock = new WriteLock(folder);
            writeLock.Acquire(ref waiter);
            using IFileLock readLock = folder.OpenLock(FileNames.ReadLock);
            while (!readLock.TryLock(exclusive: true))
                waiter.Pause(files.Location);
            letGo();

            // Without its log, what a crash leaves of the rest is damaged, and never taken for a database with fewer records.
            folder.Delete(FileNames.NextLog);
            folder.Delete(FileNames.Log);
            folder.Sync();
            foreach (string name in folder.List().Where(IsTable))
                folder.Delete(name);
            folder.Sync();

            // Windows deletes no lock that is held. Elsewhere one must be held until it has no name.
            if (!folder.MayStayOpen)
            {
                readLock.Unlock();
                writeLock.Release();
            }

            Array.ForEach(Locks, folder.Delete);
        }

        files.DeleteFolderIfEmpty();
        return true;
    }

    private static bool IsTable(string name) => FileNames.ParseTable(name) is not null;
}
