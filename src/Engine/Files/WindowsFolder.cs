namespace PSRecordDb.Engine.Files;

/// <summary>A folder by its path, which is enough: Windows does not rename a folder while a file in it is open.</summary>
internal sealed class WindowsFolder(string folder) : IFolder
{
    public string Location => folder;

    // Open files would keep the folder from being renamed, and before Windows 10 from being deleted.
    public bool MayStayOpen => false;

    public static WindowsFolder? At(string path) => Directory.Exists(path) ? new(path) : null;

    public static IFile CreateTemporary(string path) =>
        new DiskFile(new FileStream(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 1, FileOptions.DeleteOnClose), path);

    // Windows cannot sync a folder. Syncing a new file also syncs its name, which Create does.
    public void Sync() { }

    public IReadOnlyList<string> List() => DiskFileSystem.List(folder);

    public IFile? Open(string name)
    {
        string path = Path.Combine(folder, name);
        try
        {
            return HeldFiles.Retry(path, ErrorKind.DatabaseBusy, () => OpenAnyWay(path));
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
    }

    public IFile Create(string name)
    {
        string path = Path.Combine(folder, name);
        Delete(name); // Never write through a link that someone left under this name.
        DiskFile file = HeldFiles.Retry(path, ErrorKind.DatabaseBusy, () => OpenFile(path, FileMode.Create, FileAccess.ReadWrite));
        try
        {
            file.Sync();
            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public void Delete(string name)
    {
        string path = Path.Combine(folder, name);
        HeldFiles.Retry(path, ErrorKind.DatabaseBusy, () => File.Delete(path));
    }

    public void Replace(string name, string replaced)
    {
        string path = Path.Combine(folder, replaced);
        HeldFiles.Retry(path, ErrorKind.DatabaseBusy, () => Kernel32.Replace(Path.Combine(folder, name), path));
    }

    public IFileLock OpenLock(string name) => new ShareModeLock(Path.Combine(folder, name));

    public void Dispose() { }

    private static IFile OpenAnyWay(string path)
    {
        try
        {
            return OpenFile(path, FileMode.Open, FileAccess.ReadWrite);
        }
        catch (IOException error) when (HeldFiles.IsHeld(error))
        {
            return new FileHeldByReader(OpenFile(path, FileMode.Open, FileAccess.Read), path);
        }
        catch (Exception error) when (error.IsIOFailure())
        {
            return OpenFile(path, FileMode.Open, FileAccess.Read);
        }
    }

    private static DiskFile OpenFile(string path, FileMode mode, FileAccess access) =>
        new(new FileStream(path, mode, access, FileShare.ReadWrite | FileShare.Delete, bufferSize: 1), path);

    /// <summary>A file that another program lets nobody write for now. Reading goes on, and only writing waits.</summary>
    private sealed class FileHeldByReader(DiskFile readable, string path) : IFile
    {
        private DiskFile? _writable;

        public long Length => readable.Length;
        public bool IsInPlace => readable.IsInPlace;

        private DiskFile Writable =>
            _writable ??= HeldFiles.Retry(path, ErrorKind.DatabaseBusy, () => OpenFile(path, FileMode.Open, FileAccess.ReadWrite));

        public bool PrepareToWrite() => Writable.PrepareToWrite();

        public int Read(long offset, Span<byte> bytes) => readable.Read(offset, bytes);

        public void Write(long offset, ReadOnlySpan<byte> bytes) => Writable.Write(offset, bytes);

        public void Truncate(long length) => Writable.Truncate(length);

        public void Sync() => Writable.Sync();

        public void Dispose()
        {
            readable.Dispose();
            _writable?.Dispose();
        }
    }
}
