namespace PSRecordDb.Engine;

internal static class Mishaps
{
    /// <summary>What work can meet at any step, through no fault of the code.</summary>
    public static bool IsMishap(this Exception error) => error.IsIOFailure() || error is EngineException or OutOfMemoryException;

    public static bool IsIOFailure(this Exception error) => error is IOException or UnauthorizedAccessException;
}
