namespace PSRecordDb.Engine.Storage;

/// <summary>Writes a file beside its place and moves it there once it is whole and on disk, so half a file never replaces a good one.</summary>
internal static class WholeFile
{
    public static void Write(string path, bool mayReplace, Action<Stream> write)
    {
        string folder = Path.GetDirectoryName(path)!,
            draft = Path.Combine(folder, $".psrecorddb-{Guid.NewGuid():N}.tmp");
        if (!Directory.Exists(folder))
            throw new DirectoryNotFoundException($"There is no folder '{folder}'.");
        if (Directory.Exists(path))
            throw new IOException($"'{path}' is a folder.");
        if (!mayReplace && File.Exists(path))
            throw new EngineException(ErrorKind.IOFailure, $"'{path}' exists, and -NoClobber keeps it. Choose another name.");
        if (File.Exists(path) && new FileInfo(path).IsReadOnly)
            throw new UnauthorizedAccessException($"'{path}' is read-only.");
        try
        {
            using (FileStream stream = CreateDraft(draft, File.Exists(path) ? path : folder, path))
            {
                write(stream);
                new DiskFile(stream, path).Sync();
            }

            if (mayReplace && File.Exists(path))
                File.Replace(draft, path, null);
            else
                File.Move(draft, path);
            DiskFileSystem.SyncFolder(folder);
        }
        catch (ArgumentOutOfRangeException error)
        {
            throw DiskFile.TooLarge(path, error);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    private static FileStream CreateDraft(string draft, string model, string path) =>
        Portable.IsWindows
            ? new(draft, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 1)
            : new(
                Libc.Create(Libc.CurrentFolder, draft, UnixFolder.ModeLike(model)) ?? throw Libc.LastError("create", path),
                FileAccess.Write,
                bufferSize: 1
            );
}
