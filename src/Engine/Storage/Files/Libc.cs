using System.ComponentModel;
using System.Runtime.InteropServices;
using System.Text;

namespace PSRecordDb.Engine.Storage;

/// <summary>
/// What .NET does not offer on Unix: a sync that reports failure, a sync of a folder, and locks that cannot be switched off.
/// </summary>
internal static unsafe class Libc
{
    private const int NotPermitted = 1,
        Interrupted = 4,
        AccessDenied = 13,
        Invalid = 22,
        ReadOnlyFileSystem = 30;
    private const int Shared = 1,
        Exclusive = 2,
        NoWait = 4,
        Release = 8,
        FullSyncOnMac = 51;
    private static bool s_statIsMissing;

    public static bool LastErrorWasRefusal => Marshal.GetLastWin32Error() is NotPermitted or AccessDenied or ReadOnlyFileSystem;

    public static byte[] NativePath(string path) => Encoding.UTF8.GetBytes(path + "\0");

    public static IOException LastError(string action, string path) =>
        new($"Could not {action} '{path}': {new Win32Exception(Marshal.GetLastWin32Error()).Message}.");

    /// <summary>Returns a negative number on failure.</summary>
    public static int Open(string path, bool write) => open(NativePath(path), (write ? 2 : 0) | (Portable.IsMac ? 0x1000000 : 0x80000));

    public static void Close(int descriptor) => _ = close(descriptor);

    public static bool TryCreate(string path, int mode)
    {
        int descriptor = creat(NativePath(path), mode);
        if (descriptor >= 0)
            Close(descriptor);
        return descriptor >= 0;
    }

    public static void Sync(int descriptor, string path, bool isFolder = false)
    {
        if (Portable.IsMac && fcntl(descriptor, FullSyncOnMac) == 0)
            return;
        while ((isFolder || Portable.IsMac ? fsync(descriptor) : fdatasync(descriptor)) != 0)
        {
            int error = Marshal.GetLastWin32Error();
            if (isFolder && error == Invalid)
                return; // Some file systems have nothing to sync for a folder.
            if (error != Interrupted)
                throw LastError("sync", path);
        }
    }

    public static bool TryLock(int descriptor, bool exclusive, string path)
    {
        if (flock(descriptor, (exclusive ? Exclusive : Shared) | NoWait) == 0)
            return true;
        int error = Marshal.GetLastWin32Error();
        return error == Interrupted || error == (Portable.IsMac ? 35 : 11) ? false : throw LastError("lock", path);
    }

    public static void Unlock(int descriptor) => _ = flock(descriptor, Release);

    /// <summary>Null where the C library is too old to say. Every layout of struct stat starts with the device and the inode.</summary>
    public static bool? IsSameFile(int descriptor, byte[] nativePath)
    {
        if (s_statIsMissing)
            return null;
        try
        {
            long* opened = stackalloc long[32],
                named = stackalloc long[32];
            return fstat(descriptor, opened) == 0 && stat(nativePath, named) == 0 && opened[0] == named[0] && opened[1] == named[1];
        }
        catch (EntryPointNotFoundException)
        {
            s_statIsMissing = true;
            return null;
        }
    }

    [DllImport("libc", SetLastError = true)]
    private static extern int open(byte[] path, int flags);

    [DllImport("libc", SetLastError = true)]
    private static extern int creat(byte[] path, int mode);

    [DllImport("libc")]
    private static extern int close(int descriptor);

    [DllImport("libc", SetLastError = true)]
    private static extern int fsync(int descriptor);

    [DllImport("libc", SetLastError = true)]
    private static extern int fdatasync(int descriptor);

    [DllImport("libc")]
    private static extern int fcntl(int descriptor, int command);

    [DllImport("libc", SetLastError = true)]
    private static extern int flock(int descriptor, int operation);

    [DllImport("libc")]
    private static extern int stat(byte[] path, long* status);

    [DllImport("libc")]
    private static extern int fstat(int descriptor, long* status);
}
