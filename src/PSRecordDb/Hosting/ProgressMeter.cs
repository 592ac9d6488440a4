using System.Diagnostics;
using System.Management.Automation;

namespace PSRecordDb.Hosting;

/// <summary>A progress bar that appears only once a command has run for a while.</summary>
internal sealed class ProgressMeter(Cmdlet command)
{
    private const int FirstAfterMilliseconds = 500;
    private const int ThenEvery = 250;
    private const int ActivityId = 0x526462;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly int _thread = Environment.CurrentManagedThreadId;
    private long _next = FirstAfterMilliseconds;
    private string? _shown;

    private bool IsDue => _clock.ElapsedMilliseconds >= _next && Environment.CurrentManagedThreadId == _thread;

    /// <param name="share">From 0 to 1, or negative if the end is not known.</param>
    public void Report(string activity, string status, double share = -1)
    {
        if (!IsDue)
            return;
        _next = _clock.ElapsedMilliseconds + ThenEvery;
        _shown = activity;
        command.WriteProgress(new(ActivityId, activity, status) { PercentComplete = share < 0 ? -1 : (int)Math.Min(100, share * 100) });
    }

    public void Complete()
    {
        if (_shown is not null)
            command.WriteProgress(new(ActivityId, _shown, "Done") { RecordType = ProgressRecordType.Completed });
        _shown = null;
    }
}
