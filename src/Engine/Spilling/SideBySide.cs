using System.Globalization;
using System.Runtime.ExceptionServices;

namespace PSRecordDb.Engine.Spilling;

internal static class SideBySide
{
    /// <summary>Runs one job here and the other, if allowed, on another thread. Both have ended when this does, however it does.</summary>
    public static void Run(Action here, Action there, bool inParallel)
    {
        if (inParallel)
        {
            Run(2, number => (number == 0 ? here : there)());
            return;
        }

        here();
        there();
    }

    /// <summary>
    /// Runs job 0 here and the others on other threads, in this culture. It throws the failure of the lowest that failed.
    /// </summary>
    public static void Run(int count, Action<int> job)
    {
        CultureInfo culture = CultureInfo.CurrentCulture;
        var failures = new ExceptionDispatchInfo?[count];
        List<Thread> helpers = [];
        try
        {
            for (int number = 1; number < count; number++)
            {
                var helper = new Thread(Help);
                helper.Start(number);
                helpers.Add(helper);
            }

            job(0);
        }
        finally
        {
            foreach (Thread helper in helpers)
                helper.Join();
        }

        foreach (ExceptionDispatchInfo? failure in failures)
            failure?.Throw();

        void Help(object? number)
        {
            try
            {
                CultureInfo.CurrentCulture = culture;
                job((int)number!);
            }
            catch (Exception error)
            {
                failures[(int)number!] = ExceptionDispatchInfo.Capture(error);
            }
        }
    }
}
