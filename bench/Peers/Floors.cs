using System.Management.Automation;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace PSRecordDb.Bench;

/// <summary>What any cmdlet costs: it is given the arguments of a key lookup, and does nothing.</summary>
[Cmdlet(VerbsCommon.Get, "Nothing")]
public sealed class GetNothingCommand : PSCmdlet
{
    [Parameter(Position = 0)]
    public string Table { get; set; } = "";

    [Parameter]
    public object[] Key { get; set; } = [];
}

public static class BareDisk
{
    /// <summary>What any durable write costs: 4 KB of a file overwritten and synced, as in the log, so many times.</summary>
    public static void WriteAndSync(string path, int times)
    {
        using SafeFileHandle file = File.OpenHandle(path, FileMode.Open, FileAccess.Write);
        byte[] page = new byte[4096];
        for (int i = 0; i < times; i++)
        {
            RandomAccess.Write(file, page, (long)i * page.Length);
            if (fdatasync((int)file.DangerousGetHandle()) != 0)
                throw new IOException($"Could not sync '{path}'.");
        }
    }

    [DllImport("libc")]
    private static extern int fdatasync(int descriptor);
}
