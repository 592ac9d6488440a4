using System.Management.Automation;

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
    /// <summary>What any durable write costs: 4 KB appended to a file and synced, so many times.</summary>
    public static void WriteAndSync(string path, int times)
    {
        using var file = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.None, bufferSize: 0);
        byte[] page = new byte[4096];
        for (int i = 0; i < times; i++)
        {
            file.Write(page);
            file.Flush(flushToDisk: true);
        }
    }
}
