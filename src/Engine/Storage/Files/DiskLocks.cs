using System.Runtime.InteropServices;

namespace PSRecordDb.Engine.Storage;

/// <summary>A lock by flock. Where the file is missing and cannot be made, nobody can be writing, and every lock is granted.</summary>
internal sealed class UnixLock : SafeHandle, IFileLock
{
    private readonly string _path;

    public UnixLock(string path, string folder)
        : base(new IntPtr(-1), ownsHandle: true)
    {
        _path = path;
        if (!File.Exists(path) && !DiskFileSystem.TryCreateLike(path, folder))
        {
            if (!Libc.LastErrorWasRefusal)
                throw Libc.LastError("create", path);
            return;
        }

        int descriptor = Libc.Open(path, write: true);
        if (descriptor < 0)
            descriptor = Libc.Open(path, write: false);
        SetHandle(new IntPtr(descriptor >= 0 ? descriptor : throw Libc.LastError("open", path)));
    }

    public override bool IsInvalid => (int)handle < 0;

    public bool TryLock(bool exclusive) => IsInvalid || Libc.TryLock((int)handle, exclusive, _path);

    public void Unlock()
    {
        if (!IsInvalid)
            Libc.Unlock((int)handle);
    }

    protected override bool ReleaseHandle()
    {
        // A child process that is just starting shares the descriptor, so closing alone might not unlock.
        Libc.Unlock((int)handle);
        Libc.Close((int)handle);
        return true;
    }
}

/// <summary>A lock on Windows: the file is held open with a share mode.</summary>
internal sealed class ShareModeLock(string path) : IFileLock
{
    private const int SharingViolation = unchecked((int)0x80070020);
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
        catch (IOException error) when (error.HResult == SharingViolation)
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
