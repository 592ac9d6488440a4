using System.Runtime.ExceptionServices;

namespace PSRecordDb.Engine.Spilling;

internal static class SideBySide
{
    /// <summary>Runs one job here and the other, if allowed, on another thread. Both have ended when this does, however it does.</summary>
    public static void Run(Action here, Action there, bool inParallel)
    {
        ExceptionDispatchInfo? failure = null;
        Thread? helper = !inParallel
            ? null
            : new(() =>
            {
                try
                {
                    there();
                }
                catch (Exception error)
                {
                    failure = ExceptionDispatchInfo.Capture(error);
                }
            });
        helper?.Start();
        try
        {
            here();
        }
        finally
        {
            helper?.Join();
        }

        failure?.Throw();
        if (helper is null)
            there();
    }
}
