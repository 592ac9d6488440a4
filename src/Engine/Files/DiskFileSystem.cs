namespace PSRecordDb.Engine.Files;

internal sealed class DiskFileSystem(string folder) : IFileSystem
{
    public string Location => folder;

    public static IFile CreateTemporaryFile()
    {
        string path = Path.Combine(Path.GetTempPath(), $"psrecorddb-{Guid.NewGuid():N}.tmp");
        return Portable.IsWindows ? WindowsFolder.CreateTemporary(path) : UnixFolder.CreateTemporary(path);
    }

    public void CreateFolder()
    {
        List<string> missing = [];
        for (string? path = folder; path is not null && !Directory.Exists(path); path = Path.GetDirectoryName(path))
            missing.Add(path);
        Directory.CreateDirectory(folder);
        foreach (string path in missing)
            SyncFolder(Path.GetDirectoryName(path)!);
    }

    public void DeleteFolderIfEmpty()
    {
        try
        {
            if (!File.GetAttributes(folder).HasFlag(FileAttributes.ReparsePoint))
                Directory.Delete(folder, recursive: false);
        }
        catch (Exception error) when (error.IsIOFailure())
        {
            // The folder was the user's before it was the database's.
        }
    }

    public static void SyncFolder(string path)
    {
        using IFolder folder =
            new DiskFileSystem(path).OpenFolder() ?? throw new DirectoryNotFoundException($"There is no folder '{path}'.");
        folder.Sync();
    }

    public static string[] List(string folder) =>
        Directory.Exists(folder) ? Array.ConvertAll(Directory.GetFiles(folder), path => Path.GetFileName(path)) : [];

    public IFolder? OpenFolder() => Portable.IsWindows ? WindowsFolder.At(folder) : UnixFolder.At(folder);

    public IFile CreateTemporary() => CreateTemporaryFile();
}
