namespace PSRecordDb.Engine.Files;

/// <summary>
/// Waits for a file that another program holds, as virus scanners, indexers and backups do on Windows. Files are opened
/// far down, and on several threads, so the command's time limit flows with the calls and is no parameter.
/// </summary>
internal static class HeldFiles
{
    private const int SharingViolation = unchecked((int)0x80070020);
    private const int LockViolation = unchecked((int)0x80070021);
    private const int UnableToRemoveReplaced = unchecked((int)0x80070497);
    private const int UserMappedFile = unchecked((int)0x800704C8);
    private static readonly AsyncLocal<Patience?> Current = new();

    /// <summary>Until the result is disposed. Without this, nothing is waited for.</summary>
    public static IDisposable? WaitUpTo(TimeSpan limit, CancellationToken cancellation) =>
        Portable.IsWindows ? Current.Value = new(limit, Current.Value, cancellation) : null;

    public static bool IsHeld(Exception error) =>
        error is IOException { HResult: SharingViolation or LockViolation or UnableToRemoveReplaced or UserMappedFile };

    /// <param name="kind">Of the error once the time is up.</param>
    public static T Retry<T>(string path, ErrorKind kind, Func<T> operation)
    {
        var waiter = new Waiter(Current.Value?.Limit ?? TimeSpan.Zero, Current.Value?.Cancellation ?? default);
        while (true)
        {
            try
            {
                return operation();
            }
            catch (IOException error) when (IsHeld(error))
            {
                if (!waiter.TryPause())
                    throw new EngineException(kind, $"Another program is holding '{path}'.", error)
                    {
                        Remedy = "Close it there, or raise -TimeoutSeconds.",
                    };
                Thread.Sleep(10);
            }
        }
    }

    public static void Retry(string path, ErrorKind kind, Action operation) =>
        Retry(
            path,
            kind,
            () =>
            {
                operation();
                return true;
            }
        );

    private sealed record Patience(TimeSpan Limit, Patience? Outer, CancellationToken Cancellation) : IDisposable
    {
        public void Dispose() => Current.Value = Outer;
    }
}
