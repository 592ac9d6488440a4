using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Changes;

/// <summary>What one transaction's worth of rows came to.</summary>
internal sealed class LoadResult(Scratch scratch) : IDisposable
{
    public long Added { get; set; }

    public long Updated { get; set; }

    public long Skipped { get; set; }

    public RejectedRows Rejected { get; } = new(scratch);

    public long Rows => Added + Updated + Skipped + Rejected.Count;

    /// <summary>Filled only if the options ask for it.</summary>
    public RecordSpool Stored { get; } = new(scratch);

    public void Dispose()
    {
        Rejected.Dispose();
        Stored.Dispose();
    }
}
