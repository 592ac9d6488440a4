using System.Diagnostics;

namespace PSRecordDb.Engine.Files;

/// <summary>Polls for a lock, since no operating system's wait has both a time limit and a way to be cancelled.</summary>
internal struct Waiter(TimeSpan limit, CancellationToken cancellation)
{
    private readonly long _start = Stopwatch.GetTimestamp();
    private int _pauses;

    public readonly CancellationToken Cancellation => cancellation;

    public readonly TimeSpan Limit => limit;

    public readonly TimeSpan Elapsed => Since(_start);

    public readonly bool HasTimeToSpare => Elapsed.Ticks < limit.Ticks / 2;

    public static TimeSpan Since(long timestamp) =>
        TimeSpan.FromSeconds((Stopwatch.GetTimestamp() - timestamp) / (double)Stopwatch.Frequency);

    /// <summary>False when the time is up.</summary>
    public bool TryPause()
    {
        const int Yields = 20;
        cancellation.ThrowIfCancellationRequested();
        if (Elapsed >= limit)
            return false;
        _pauses++;
        if (_pauses <= Yields)
            Thread.Yield();
        else
            Thread.Sleep(1);
        return true;
    }

    public void Pause(string location)
    {
        if (!TryPause())
        {
            throw new EngineException(
                ErrorKind.DatabaseBusy,
                $"The database '{location}' was still being written by someone else after {limit.TotalSeconds:0.###} seconds."
            )
            {
                Outcome = Outcomes.NothingChanged,
                Remedy = "Try again, or raise -TimeoutSeconds.",
            };
        }
    }
}
