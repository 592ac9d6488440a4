using PSRecordDb.Engine.Spilling;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>Memory budgets. Tests shrink them, to reach every spill with little data.</summary>
internal sealed record StoreOptions
{
    public static StoreOptions Default { get; } = new();

    public int CachePages { get; init; } = 8192;

    /// <summary>Changed pages that a transaction keeps in memory.</summary>
    public int DirtyPages { get; init; } = 4096;

    /// <summary>From this many new pages on, they go straight to their file: a second sync, but one write.</summary>
    public int DirectPages { get; init; } = 64;

    /// <summary>Table files that stay open. A process may often have only 1,024 files open, or on macOS 256.</summary>
    public int OpenFiles { get; init; } = 64;

    public int CheckpointFrames { get; init; } = 1000;

    /// <summary>Only for a location that names the same files whoever opens it.</summary>
    public bool RemembersLongLogs { get; init; }

    public int SortBytes { get; init; } = Scratch.DefaultSortBytes;

    public int SpoolBytes { get; init; } = Scratch.DefaultSpoolBytes;
}
