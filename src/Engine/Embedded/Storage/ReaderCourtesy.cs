using System.Diagnostics;
using PSRecordDb.Engine.Files;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>
/// Keeps the log bounded when reads overlap without a gap, which would put off the checkpoint for ever. Each time the
/// log doubles past its size, new reads hold back for a moment, as long as someone is writing. Writers never wait.
/// </summary>
internal sealed class ReaderCourtesy(int checkpointFrames)
{
    private static readonly TimeSpan WriterIsIdle = TimeSpan.FromMilliseconds(25);
    private LogIndex? _index;
    private int _doublings;
    private int _frames;
    private long _started;
    private long _grew;

    public bool ShouldHoldBack(LogIndex index)
    {
        if (index != _index)
        {
            _index = index;
            _doublings = 0;
        }
        if (index.Count < 2L * checkpointFrames)
            return false;
        long now = Stopwatch.GetTimestamp();
        while (index.Count >= (2L * checkpointFrames) << _doublings)
        {
            _doublings++;
            _started = now;
            _grew = now;
        }
        if (index.Count != _frames)
        {
            _frames = index.Count;
            _grew = now;
        }
        return Waiter.Since(_grew) < WriterIsIdle && Waiter.Since(_started).TotalMilliseconds < Math.Min(1000, 50L << _doublings);
    }
}
