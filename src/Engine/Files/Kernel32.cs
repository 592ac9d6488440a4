using System.ComponentModel;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace PSRecordDb.Engine.Files;

/// <summary>What .NET does not offer on Windows: the identity of a file, and replacing one in a single step.</summary>
internal static unsafe class Kernel32
{
    // In BY_HANDLE_FILE_INFORMATION, which is 13 numbers of 4 bytes.
    private const int Volume = 7;
    private const int IndexHigh = 11;
    private const int IndexLow = 12;
    private const int InformationLength = 13;

    /// <summary>Whether a path still leads to an open file. One that is about to be deleted can no longer be opened.</summary>
    public static bool IsSameFile(SafeFileHandle file, string path)
    {
        // Asking for no access conflicts with nobody, and wakes no scanner.
        using SafeFileHandle named = CreateFileW(
            Extended(path),
            0,
            FileShare.ReadWrite | FileShare.Delete,
            IntPtr.Zero,
            FileMode.Open,
            0,
            IntPtr.Zero
        );
        int* ours = stackalloc int[InformationLength];
        int* theirs = stackalloc int[InformationLength];
        return !named.IsInvalid
            && GetFileInformationByHandle(file, ours) != 0
            && GetFileInformationByHandle(named, theirs) != 0
            && (ours[Volume], ours[IndexHigh], ours[IndexLow]) == (theirs[Volume], theirs[IndexHigh], theirs[IndexLow]);
    }

    /// <summary>Windows denies access to a file that anyone has open, so that counts as the file being held.</summary>
    public static void Replace(string path, string replaced)
    {
        const int ReplaceAndWriteThrough = 0x1 | 0x8;
        const int AccessDenied = 5;
        const int SharingViolation = 32;
        if (MoveFileExW(Extended(path), Extended(replaced), ReplaceAndWriteThrough) != 0)
            return;
        int error = Marshal.GetLastWin32Error();
        throw new IOException(
            $"Could not replace '{replaced}': {new Win32Exception(error).Message}",
            unchecked((int)0x80070000) | (error == AccessDenied ? SharingViolation : error)
        );
    }

    /// <summary>Past 259 characters a full path needs a prefix, which .NET adds for its own calls.</summary>
    private static string Extended(string path)
    {
        if (path.Length < 260 || path.StartsWith(@"\\?\", StringComparison.Ordinal))
            return path;
        return path.StartsWith(@"\\", StringComparison.Ordinal) ? @"\\?\UNC" + path[1..] : @"\\?\" + path;
    }

    [DllImport("kernel32", CharSet = CharSet.Unicode)]
    private static extern SafeFileHandle CreateFileW(
        string path,
        int access,
        FileShare share,
        IntPtr security,
        FileMode mode,
        int flags,
        IntPtr template
    );

    [DllImport("kernel32", CharSet = CharSet.Unicode, SetLastError = true)]
    private static extern int MoveFileExW(string path, string newPath, int flags);

    [DllImport("kernel32")]
    private static extern int GetFileInformationByHandle(SafeFileHandle file, int* information);
}
