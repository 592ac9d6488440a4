namespace PSRecordDb.Engine.Storage;

internal sealed class DiskFileSystem(string folder) : IFileSystem
{
    private const int OwnerOnly = 0b110_000_000,
        ReadAndWrite = 0b110_110_110;

    public string Location => folder;

    public static IFile CreateTemporaryFile()
    {
        string path = Path.Combine(Path.GetTempPath(), $"psrecorddb-{Guid.NewGuid():N}.tmp");
        if (Portable.IsWindows)
            return new DiskFile(
                new FileStream(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 1, FileOptions.DeleteOnClose),
                path
            );
        if (!Libc.TryCreate(path, OwnerOnly))
            throw Libc.LastError("create the temporary file", path);
        try
        {
            return OpenFile(path, FileAccess.ReadWrite);
        }
        finally
        {
            // Without a name it goes when the process does, however that ends.
            File.Delete(path);
        }
    }

    /// <summary>Makes an empty file that, on Unix, nobody may use who may not use the model: a folder, or a file that it will replace.</summary>
    public static bool TryCreateLike(string path, string model)
    {
        if (Portable.IsWindows)
        {
            new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete).Dispose();
            return true;
        }

        return Libc.TryCreate(path, ModeOf(model) & ReadAndWrite);
    }

    public void CreateFolder()
    {
        List<string> missing = [];
        for (string? path = folder; path is not null && !Directory.Exists(path); path = Path.GetDirectoryName(path))
            missing.Add(path);
        Directory.CreateDirectory(folder);
        foreach (string path in missing)
            Sync(Path.GetDirectoryName(path)!);
    }

    public void SyncFolder() => Sync(folder);

    public IReadOnlyList<string> List() =>
        Directory.Exists(folder) ? Array.ConvertAll(Directory.GetFiles(folder), path => Path.GetFileName(path)) : [];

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
            return OpenFile(path, FileAccess.ReadWrite);
        }
        catch (Exception error) when (error is UnauthorizedAccessException or IOException)
        {
            return OpenFile(path, FileAccess.Read);
        }
    }

    public IFile Create(string name)
    {
        string path = Path.Combine(folder, name);
        File.Delete(path); // Never write through a link that someone left under this name.
        return TryCreateLike(path, folder) ? OpenFile(path, FileAccess.ReadWrite) : throw Libc.LastError("create", path);
    }

    public void Delete(string name) => File.Delete(Path.Combine(folder, name));

    public IFileLock OpenLock(string name) =>
        Portable.IsWindows ? new ShareModeLock(Path.Combine(folder, name)) : new UnixLock(Path.Combine(folder, name), folder);

    public IFile CreateTemporary() => CreateTemporaryFile();

    private static DiskFile OpenFile(string path, FileAccess access)
    {
        FileShare share = path.EndsWith(FileNames.Log, StringComparison.Ordinal)
            ? FileShare.ReadWrite
            : FileShare.ReadWrite | FileShare.Delete;
        return new(new FileStream(path, FileMode.Open, access, share, bufferSize: 1), path);
    }

    private static void Sync(string path)
    {
        if (Portable.IsWindows)
            return; // NTFS journals names, and Windows cannot sync a folder.
        int descriptor = Libc.Open(path, write: false);
        if (descriptor < 0)
            throw Libc.LastError("open", path);
        try
        {
            Libc.Sync(descriptor, path, isFolder: true);
        }
        finally
        {
            Libc.Close(descriptor);
        }
    }

#if NET
    private static int ModeOf(string path) => OperatingSystem.IsWindows() ? OwnerOnly : (int)File.GetUnixFileMode(path);
#else
    private static int ModeOf(string path) =>
        typeof(File).GetMethod("GetUnixFileMode", [typeof(string)]) is { } getMode ? (int)getMode.Invoke(null, [path]) : OwnerOnly;
#endif
}
