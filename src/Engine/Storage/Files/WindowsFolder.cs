namespace PSRecordDb.Engine.Storage;

/// <summary>A folder by its path, which is enough: Windows does not rename a folder while a file in it is open.</summary>
internal sealed class WindowsFolder(string folder) : IFolder
{
    public string Location => folder;

    public static WindowsFolder? At(string path) => Directory.Exists(path) ? new(path) : null;

    public static IFile CreateTemporary(string path) =>
        new DiskFile(new FileStream(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 1, FileOptions.DeleteOnClose), path);

    // NTFS journals names, and Windows cannot sync a folder.
    public void Sync() { }

    public IReadOnlyList<string> List() => DiskFileSystem.List(folder);

    public IFile? Open(string name)
    {
        string path = Path.Combine(folder, name);
        if (!File.Exists(path))
        {
            // File.Exists also says no for a folder that may not be read. That is an error, not a missing database.
            if (Directory.Exists(folder))
                Directory.EnumerateFileSystemEntries(folder).GetEnumerator().Dispose();
            return null;
        }

        try
        {
            return OpenFile(path, FileMode.Open, FileAccess.ReadWrite);
        }
        catch (Exception error) when (error.IsIOFailure())
        {
            return OpenFile(path, FileMode.Open, FileAccess.Read);
        }
    }

    public IFile Create(string name)
    {
        Delete(name); // Never write through a link that someone left under this name.
        return OpenFile(Path.Combine(folder, name), FileMode.Create, FileAccess.ReadWrite);
    }

    public void Delete(string name) => File.Delete(Path.Combine(folder, name));

    public IFileLock OpenLock(string name) => new ShareModeLock(Path.Combine(folder, name));

    public void Dispose() { }

    private static DiskFile OpenFile(string path, FileMode mode, FileAccess access)
    {
        FileShare share = path.EndsWith(FileNames.Log, StringComparison.Ordinal)
            ? FileShare.ReadWrite
            : FileShare.ReadWrite | FileShare.Delete;
        return new(new FileStream(path, mode, access, share, bufferSize: 1), path);
    }
}
