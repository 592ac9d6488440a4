using PSRecordDb.Engine.Files;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>
/// The right to write. A writer first takes the queue lock and holds it while it waits, so one that has just finished
/// cannot slip back in ahead of it.
/// </summary>
internal sealed class WriteLock(IFolder files) : IDisposable
{
    // Whoever is at the head of the queue may be suspended, so in time the others stop deferring to it.
    private static readonly TimeSpan LongestDeference = TimeSpan.FromSeconds(2);
    private IFileLock? _queue;
    private IFileLock? _write;

    /// <param name="whileWaiting">May throw, to end a wait that has lost its point.</param>
    public void Acquire(ref Waiter waiter, Action? whileWaiting = null)
    {
        _queue ??= files.OpenLock(FileNames.QueueLock);
        while (!_queue.TryLock(exclusive: true))
        {
            if (waiter.Elapsed > LongestDeference && TryAcquire())
                return;
            whileWaiting?.Invoke();
            waiter.Pause(files.Location);
        }

        try
        {
            while (!TryAcquire())
            {
                whileWaiting?.Invoke();
                waiter.Pause(files.Location);
            }
        }
        finally
        {
            _queue.Unlock();
        }
    }

    public bool TryAcquire() => (_write ??= files.OpenLock(FileNames.WriteLock)).TryLock(exclusive: true);

    public void Release() => _write?.Unlock();

    public void Dispose()
    {
        _queue?.Dispose();
        _write?.Dispose();
    }
}
