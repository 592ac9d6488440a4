using Microsoft.Win32.SafeHandles;

namespace PSRecordDb.Engine.Files;

/// <summary>A lock by flock.</summary>
/// <param name="file">Null if it is missing and cannot be made. Then nobody can be writing, and every lock is granted.</param>
internal sealed class UnixLock(SafeFileHandle? file, string path) : IFileLock
{
    public bool TryLock(bool exclusive) => file is null || Libc.TryLock(Libc.DescriptorOf(file), exclusive, path);

    public void Unlock()
    {
        if (file is { IsClosed: false })
            Libc.Unlock(Libc.DescriptorOf(file));
    }

    public void Dispose()
    {
        // A child process that is just starting shares the descriptor, so closing alone might not unlock.
        Unlock();
        file?.Dispose();
    }
}

/// <summary>A lock on Windows: the file is held open with a share mode.</summary>
internal sealed class ShareModeLock(string path) : IFileLock
{
    private FileStream? _held;

    public bool TryLock(bool exclusive)
    {
        try
        {
            _held = new FileStream(
                path,
                FileMode.OpenOrCreate,
                FileAccess.Read,
                exclusive ? FileShare.None : FileShare.Read,
                bufferSize: 1
            );
            return true;
        }
        catch (IOException error) when (HeldFiles.IsHeld(error))
        {
            return false;
        }
        catch (UnauthorizedAccessException) when (!File.Exists(path))
        {
            return true;
        }
    }

    public void Unlock()
    {
        _held?.Dispose();
        _held = null;
    }

    public void Dispose() => Unlock();
}
