using Xunit.Abstractions;

namespace PSRecordDb.Tests.Embedded.Storage;

[Trait("Soak", "FailingDisk")]
public sealed class FailingDiskTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData(false, "IOFailure")]
    [InlineData(true, "IOFailure")]
    [InlineData(false, "LimitExceeded")]
    public void A_failed_operation_is_reported_and_loses_nothing(bool keepsFailing, string errorId)
    {
        using var shell = new Shell();
        int failures = 0;
        for (int seed = 1; seed <= Seeded.Scale(1, 4); seed++)
        {
            var workload = new Workload(shell, seed);
            var disk = new SimulatedDisk { MayStayOpen = keepsFailing };
            var random = new Random(seed);
            for (int step = 0; step < workload.Steps.Length; step++)
            {
                // Most operations are reads, so the quick run takes strides after the first few.
                for (
                    int nth = 1;
                    FailAt(nth, keepsFailing, errorId, shell, disk.AfterKill(), workload, step);
                    nth += Seeded.IsSoak ? 1 : random.Next(1, 2 + (nth / 8))
                )
                    failures++;
                shell.Use(Databases.Open(disk));
                Workload.Run(shell, disk, workload.Steps[step]);
                SimulatedDisk withFullLog = disk.AfterKill();
                shell.CloseDatabase();
                disk = withFullLog;
            }
        }

        output.WriteLine($"{failures} failed operations");
        Assert.True(failures > 700, $"Only {failures} operations were failed.");
    }

    /// <summary>False if the step has fewer operations than that.</summary>
    private static bool FailAt(int nth, bool keepsFailing, string errorId, Shell shell, SimulatedDisk disk, Workload workload, int step)
    {
        string script = workload.Steps[step],
            before = workload.States[step],
            after = workload.States[step + 1],
            context = $"operation {nth} of: {script}";
        int seen = 0;
        shell.Use(Databases.Open(disk));
        disk.Before = operation =>
        {
            if (++seen == nth || (keepsFailing && seen > nth))
                throw errorId == "IOFailure" ? new IOException($"Injected failure of {operation}.") : new InsufficientMemoryException();
        };
        RdbException error = shell.ErrorOf(script);
        if (error is null)
            shell.CloseDatabase();
        disk.Before = null;
        if (error is not null)
        {
            Assert.True(error.ErrorId == errorId, $"{context}: {error}");

            // Only a disk that also refuses to have the failed commit taken back may leave it in place.
            string found = Dump(disk.AfterKill());
            Assert.True(found == before || (keepsFailing && found == after), $"{context}: a failed command changed the database.");
            if (found == before)
                shell.Run(script);
            else
                shell.Run("New-RdbTable Next @{ Id = 'int' }; Remove-RdbTable Next");
            shell.CloseDatabase();
        }

        Assert.True(disk.OpenHandles == 0, $"{context}: {disk.OpenHandles} handles are left.");
        Assert.True(
            Dump(disk.AfterPowerCut(Loss.DropsAll, new(0))) == after,
            $"{context}: success was reported, but the commit is not on disk."
        );
        return seen >= nth;
    }

    private static string Dump(SimulatedDisk disk)
    {
        using IStore database = Databases.Open(disk);
        string found = database.Dump();
        if (found != Databases.Nothing)
            Assert.Empty(database.Problems());
        return found;
    }
}
