namespace PSRecordDb.Engine.Files;

/// <summary>
/// Writes a file beside its place and moves it there once it is whole and on disk, so half a file never replaces a good one.
/// </summary>
internal sealed class WholeFile(string path)
{
    private readonly string _folder = Path.GetDirectoryName(path) ?? path;
    private string _draft = "";

    // From then on the draft is the only whole copy, and must outlive a failure.
    private bool _hasLostOldFile;

    /// <summary>Tests put the failures of Windows here.</summary>
    public Action<string, string> Replace { get; init; } = (draft, target) => File.Replace(draft, target, null);

    private bool IsDevice => Portable.IsWindows ? path.StartsWith(@"\\.\", StringComparison.Ordinal) : _folder is "/dev" or "/dev/fd";

    public void Write(bool mayReplace, Action<Stream> write)
    {
        try
        {
            if (IsDevice)
                WriteToDevice(write);
            else
                WriteByDraft(mayReplace, write);
        }
        catch (ArgumentOutOfRangeException error)
        {
            throw DiskFile.TooLarge(path, error);
        }
    }

    private void WriteToDevice(Action<Stream> write)
    {
        // .NET Framework opens no device by its name.
        using Stream device = path.Equals(@"\\.\NUL", StringComparison.OrdinalIgnoreCase)
            ? Stream.Null
            : new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        write(device);
    }

    private void WriteByDraft(bool mayReplace, Action<Stream> write)
    {
        RequirePlace(mayReplace);
        _draft = Path.Combine(_folder, $".psrecorddb-{Guid.NewGuid():N}.tmp");
        try
        {
            using (FileStream stream = CreateDraft())
            {
                write(stream);
                new DiskFile(stream, path).Sync();
            }

            HeldFiles.Retry(path, ErrorKind.IOFailure, () => PutInPlace(mayReplace));
            _hasLostOldFile = false;
            DiskFileSystem.SyncFolder(_folder);
        }
        catch (Exception error) when (_hasLostOldFile && error.IsMishap())
        {
            throw new EngineException(
                ErrorKind.IOFailure,
                $"'{path}' could not be replaced, and is gone or cut short: "
                    + $"{error.Message} The new file is whole at '{_draft}'; rename it.",
                error
            );
        }
        finally
        {
            if (!_hasLostOldFile)
                HeldFiles.Retry(_draft, ErrorKind.IOFailure, () => File.Delete(_draft));
        }
    }

    private void RequirePlace(bool mayReplace)
    {
        if (!Directory.Exists(_folder))
            throw new DirectoryNotFoundException($"There is no folder '{_folder}'.");
        if (Directory.Exists(path))
            throw new IOException($"'{path}' is a folder.");
        if (!mayReplace && File.Exists(path))
            throw new EngineException(ErrorKind.IOFailure, $"'{path}' exists, and -NoClobber keeps it.")
            {
                Remedy = "Choose another name.",
            };
        if (File.Exists(path) && new FileInfo(path).IsReadOnly)
            throw new UnauthorizedAccessException($"'{path}' is read-only.");
    }

    private FileStream CreateDraft()
    {
        if (Portable.IsWindows)
            return new(_draft, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 1);
        int mode = UnixFolder.ModeLike(File.Exists(path) ? path : _folder);
        return new(Libc.Create(Libc.CurrentFolder, _draft, mode) ?? throw Libc.LastError("create", path), FileAccess.Write, bufferSize: 1);
    }

    private void PutInPlace(bool mayReplace)
    {
        if (!mayReplace || !File.Exists(path))
        {
            File.Move(_draft, path);
            return;
        }

        try
        {
            Replace(_draft, path);
        }
        catch (Exception error) when (error.IsIOFailure() && !File.Exists(path))
        {
            // Windows can fail halfway, with the old file gone.
            _hasLostOldFile = true;
            File.Move(_draft, path);
        }
        catch (Exception error) when (HeldFiles.IsHeld(error) || (Portable.IsWindows && error is UnauthorizedAccessException))
        {
            CopyOver();
        }
    }

    /// <summary>A viewer may let others write to its file but not replace it.</summary>
    private void CopyOver()
    {
        using var source = new FileStream(_draft, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        using var target = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete, bufferSize: 1);
        target.SetLength(0);
        _hasLostOldFile = true;
        source.CopyTo(target);
        new DiskFile(target, path).Sync();
    }
}
