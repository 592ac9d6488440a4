using CsCheck;

namespace PSRecordDb.Tests.Support;

/// <summary>Random tests that try the same cases on every run: a few, or many in the soak.</summary>
internal static class Seeded
{
    public static bool IsSoak { get; } = Environment.GetEnvironmentVariable("RDB_SOAK") == "1";

    public static int Scale(int quick, int soak) => IsSoak ? soak : quick;

    public static void Check<T>(Gen<T> generator, int cases, Action<T> assert)
    {
#if NET
        // CsCheck seeds only the first case of a run, so each case is a run. One that fails is run again, to shrink it.
        for (uint number = 1; number <= cases; number++)
        {
            string seed = new PCG(1, number * 0x9E3779B97F4A7C15).ToString();
            try
            {
                generator.Sample(assert, seed: seed, iter: 1, threads: 1);
            }
            catch (CsCheckException)
            {
                generator.Sample(assert, seed: seed, iter: 200, threads: 1);
                throw;
            }
        }
#else
        for (int number = 1; number <= cases; number++)
            assert(generator.Next(new Random(number)));
#endif
    }

    public static Gen<object> Boxed<T>(Gen<T> values) => values.Select(value => (object)value);

    public static T Pick<T>(this Random random, params T[] choices) => choices[random.Next(choices.Length)];
}
