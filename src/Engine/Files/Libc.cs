using System.ComponentModel;
using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace PSRecordDb.Engine.Files;

/// <summary>
/// What .NET does not offer on Unix: a sync that reports failure, a sync of a folder, locks that cannot be switched off, and
/// files named within an open folder.
/// </summary>
internal static unsafe class Libc
{
    private const int NotPermitted = 1;
    private const int NoSuchFile = 2;
    private const int Interrupted = 4;
    private const int AccessDenied = 13;
    private const int Exists = 17;
    private const int NotAFolder = 20;
    private const int Invalid = 22;
    private const int ReadOnlyFileSystem = 30;
    private const int Shared = 1;
    private const int Exclusive = 2;
    private const int NoWait = 4;
    private const int Release = 8;
    private const int FullSyncOnMac = 51;
    private const int ReadWrite = 2;
    private static readonly int CreateNew = Portable.IsMac ? 0xA00 : 0xC0;
    private static readonly int CloseOnExec = Portable.IsMac ? 0x1000000 : 0x80000;
    private static readonly bool IsAppleSilicon = Portable.IsMac && RuntimeInformation.ProcessArchitecture == Architecture.Arm64;
    private static bool s_statIsMissing;

    /// <summary>In place of a folder's descriptor, for a full path.</summary>
    public static int CurrentFolder => Portable.IsMac ? -2 : -100;

    public static bool LastErrorWasAbsence => Marshal.GetLastWin32Error() is NoSuchFile or NotAFolder;

    public static bool LastErrorWasExistence => Marshal.GetLastWin32Error() == Exists;

    public static bool LastErrorWasRefusal => Marshal.GetLastWin32Error() is NotPermitted or AccessDenied or ReadOnlyFileSystem;

    private static byte[] NativePath(string path) => Encoding.UTF8.GetBytes(path + "\0");

    public static Exception LastError(string action, string path)
    {
        int error = Marshal.GetLastWin32Error();
        string message = $"Could not {action} '{path}': {new Win32Exception(error).Message}.";
        return error is NotPermitted or AccessDenied ? new UnauthorizedAccessException(message) : new IOException(message);
    }

    public static int DescriptorOf(SafeFileHandle file) => (int)file.DangerousGetHandle();

    /// <summary>Null on failure.</summary>
    public static SafeFileHandle? Open(int folder, string name, bool write) => OpenWith(folder, name, write ? ReadWrite : 0, 0);

    /// <summary>Null on failure, as when the name is taken.</summary>
    public static SafeFileHandle? Create(int folder, string name, int mode) => OpenWith(folder, name, ReadWrite | CreateNew, mode);

    public static bool Delete(int folder, string name) => unlinkat(folder, NativePath(name), 0) == 0;

    public static bool Rename(int folder, string name, string newName) =>
        renameat(folder, NativePath(name), folder, NativePath(newName)) == 0;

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

    /// <summary>Whether a path still leads to an open file.</summary>
    public static bool IsSameFile(int descriptor, string path)
    {
        try
        {
            return s_statIsMissing ? HasSameName(descriptor, path) : HasSameInode(descriptor, path);
        }
        catch (EntryPointNotFoundException) when (!s_statIsMissing)
        {
            s_statIsMissing = true;
            return HasSameName(descriptor, path);
        }
    }

    /// <summary>Every layout of struct stat starts with the device and the inode.</summary>
    public static bool HasSameInode(int descriptor, string path)
    {
        long* opened = stackalloc long[32];
        long* named = stackalloc long[32];
        return fstat(descriptor, opened) == 0 && stat(NativePath(path), named) == 0 && opened[0] == named[0] && opened[1] == named[1];
    }

    /// <summary>For glibc before 2.33, which has no stat. Linux shows an open file's present name, with a mark once it has none.</summary>
    public static bool HasSameName(int descriptor, string path)
    {
        using SafeFileHandle? named = Open(CurrentFolder, path, write: false);
        if (named is null)
            return LastErrorWasAbsence ? false : throw LastError("open", path);
        return PresentName(descriptor).SequenceEqual(PresentName(DescriptorOf(named)));
    }

    private static ReadOnlySpan<byte> PresentName(int descriptor)
    {
        string link = FormattableString.Invariant($"/proc/self/fd/{descriptor}");
        byte[] name = new byte[4200];
        int length = (int)readlink(NativePath(link), name, name.Length);
        return length >= 0 ? name.AsSpan(0, length) : throw LastError("read", link);
    }

    private static SafeFileHandle? OpenWith(int folder, string name, int flags, int mode)
    {
        int descriptor;
        do
        {
            descriptor = IsAppleSilicon
                ? OpenWithModeOnStack(folder, NativePath(name), flags | CloseOnExec, 0, 0, 0, 0, 0, mode)
                : openat(folder, NativePath(name), flags | CloseOnExec, mode);
        } while (descriptor < 0 && Marshal.GetLastWin32Error() == Interrupted);
        return descriptor < 0 ? null : new(new IntPtr(descriptor), ownsHandle: true);
    }

    [DllImport("libc", SetLastError = true)]
    private static extern int openat(int folder, byte[] name, int flags, int mode);

    // The mode is a variadic argument, which Apple's ARM processors take from the stack, after eight in registers.
    [DllImport("libc", EntryPoint = "openat", SetLastError = true)]
    private static extern int OpenWithModeOnStack(int folder, byte[] name, int flags, long a, long b, long c, long d, long e, long mode);

    [DllImport("libc", SetLastError = true)]
    private static extern int unlinkat(int folder, byte[] name, int flags);

    [DllImport("libc", SetLastError = true)]
    private static extern int renameat(int folder, byte[] name, int newFolder, byte[] newName);

    [DllImport("libc", SetLastError = true)]
    private static extern nint readlink(byte[] path, [Out] byte[] target, nint size);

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
