namespace PSRecordDb.Engine.Storage;

/// <summary>Where work goes that may not fit in memory.</summary>
internal sealed record Scratch(Func<IFile> CreateFile, StoreOptions Options, CancellationToken Cancellation)
{
    public Scratch WithShareOfSortBudget(int oneIn) => this with { Options = Options with { SortBytes = Options.SortBytes / oneIn } };

    public static IOException CutShort() => new("A temporary file gave back less than was written to it.");
}
