using Xunit.Abstractions;

namespace PSRecordDb.Tests.Embedded.Storage;

[Trait("Soak", "PowerLoss")]
public sealed class PowerLossTests(ITestOutputHelper output)
{
    private const string ProbeDump = "# ~Probe Id:int\n1\n";
    private static readonly Loss[] Losses = [Loss.KeepsAll, Loss.DropsAll, Loss.Reorders, Loss.Tears, Loss.Tears];
    private readonly Random _random = new(1);
    private long _states;

    [Fact]
    public void What_reopens_is_the_last_commit_or_the_one_in_flight()
    {
        using var shell = new Shell();
        for (int seed = 1; _states < Seeded.Scale(1, 100_000); seed++)
        {
            var workload = new Workload(shell, seed);
            var disk = new SimulatedDisk { MayStayOpen = seed % 2 == 0 };
            shell.Use(Databases.Open(disk));
            for (int step = 0; step < workload.Steps.Length; step++)
            {
                string[] allowed = [workload.States[step], workload.States[step + 1]];
                string context = $"seed {seed}, during: {workload.Steps[step]}";
                disk.Before = operation => Crash(operation, disk, allowed, context);
                Workload.Run(shell, disk, workload.Steps[step]);
                disk.Before = null;
                CutPower(disk, [allowed[1]], $"seed {seed}, after: {workload.Steps[step]}");
            }
        }

        output.WriteLine($"{_states} crash states");
        Assert.True(_states > 1500, $"Only {_states} crash states were tried.");
    }

    private void Crash(DiskOperation operation, SimulatedDisk disk, string[] allowed, string context)
    {
        if (operation < DiskOperation.Create)
            return;
        CutPower(disk, allowed, context);
        if (_random.Next(8) == 0)
            CrashWhileRecovering(
                _random.Next(2) == 0 ? disk.AfterKill() : disk.AfterPowerCut(_random.Pick(Losses), _random),
                allowed,
                context
            );
    }

    private void CutPower(SimulatedDisk disk, string[] allowed, string context)
    {
        foreach (Loss loss in Losses)
            Verify(disk.AfterPowerCut(loss, _random), allowed, $"{context} ({loss})");
    }

    /// <summary>The next process commits and checkpoints on what a crash left, and loses power at each step of that.</summary>
    private void CrashWhileRecovering(SimulatedDisk disk, string[] allowed, string context)
    {
        string probed = Verify(disk, allowed, context).Replace(Databases.Nothing, "", StringComparison.Ordinal) + ProbeDump;
        string[] now = [.. allowed, probed];
        disk.Before = operation =>
        {
            if (operation >= DiskOperation.Create)
                Verify(disk.AfterPowerCut(_random.Pick(Losses), _random), now, $"{context}, then in recovery");
        };
        using IStore database = Databases.Open(disk);
        database.Write(session =>
        {
            session.CreateTable("~Probe", [Databases.Column("Id", "int")]);
            session.Change("~Probe", writer => writer.Add(1));
        });
        now = [probed];
        CutPower(disk, now, $"{context}, then after recovery");
    }

    private string Verify(SimulatedDisk disk, string[] allowed, string context)
    {
        _states++;
        using IStore database = Databases.Open(disk);
        string found = null;
        Exception error = Record.Exception(() => found = database.Dump());
        Assert.True(error is null, $"{context}: {error}");
        Assert.True(allowed.Contains(found), $"{context}: the database holds neither the last commit nor the one in flight.");
        if (found != Databases.Nothing)
            Assert.True(database.Problems() is [], context);
        return found;
    }
}
