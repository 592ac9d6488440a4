using PSRecordDb.Engine.Files;

namespace PSRecordDb.Engine.Spilling;

/// <summary>Where work goes that may not fit in memory, and how much memory it gets first.</summary>
internal sealed record Scratch(Func<IFile> CreateFile, CancellationToken Cancellation)
{
    public const int DefaultSortBytes = 24 << 20;
    public const int DefaultSpoolBytes = 1 << 20;

    public int SortBytes { get; init; } = DefaultSortBytes;

    public int SpoolBytes { get; init; } = DefaultSpoolBytes;

    public static Scratch OnDisk(CancellationToken cancellation) => new(DiskFileSystem.CreateTemporaryFile, cancellation);

    public static IOException CutShort() => new("A temporary file gave back less than was written to it.");

    public Scratch WithShareOfSortBudget(int oneIn) => this with { SortBytes = SortBytes / oneIn };
}
