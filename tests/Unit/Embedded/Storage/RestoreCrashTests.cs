using Xunit.Abstractions;

namespace PSRecordDb.Tests.Embedded.Storage;

/// <summary>A restore loses power, or meets a failure, at each of its file operations.</summary>
[Trait("Soak", "PowerLoss")]
public sealed class RestoreCrashTests(ITestOutputHelper output)
{
    private const string Damaged = "damaged";
    private readonly Random _random = new(1);

    public static TheoryData<string, bool> Olds { get; } =
        new()
        {
            { "in use", true },
            { "in use", false },
            { "catalog missing", true },
            { "log missing", true },
            { "log damaged", false },
            { "nothing", true },
        };

    [Theory]
    [MemberData(nameof(Olds))]
    public void A_power_cut_leaves_the_old_database_or_the_new_one(string old, bool mayStayOpen)
    {
        SimulatedDisk disk = Make(old, mayStayOpen);
        string[] allowed = [StateOf(disk.AfterKill()), StateOf(Backup())];
        int states = 0;
        disk.Before = operation =>
        {
            for (int i = 0; operation >= DiskOperation.Create && i < Seeded.Scale(4, 200); i++, states++)
                Assert.Contains(StateOf(disk.AfterPowerCut((Loss)(i % 4), _random)), allowed);
        };

        Restore(disk);

        output.WriteLine($"{states} crash states");
        Assert.True(states > 100, $"Only {states} crash states were tried.");
        Assert.NotEqual(allowed[0], allowed[1]);
        Assert.Equal(allowed[1], StateOf(disk.AfterPowerCut(Loss.DropsAll, _random)));
        Assert.Equal(Backup().List().Count, disk.List().Count);
    }

    [Theory]
    [MemberData(nameof(Olds))]
    public void A_failure_leaves_the_old_database_or_the_new_one_and_the_next_try_works(string old, bool mayStayOpen)
    {
        SimulatedDisk original = Make(old, mayStayOpen);
        string[] allowed = [StateOf(original.AfterKill()), StateOf(Backup())];
        for (int nth = 1, left = 0; left <= 0; nth += Seeded.IsSoak ? 1 : _random.Next(1, 12))
        {
            SimulatedDisk disk = original.AfterKill();
            left = nth;
            disk.Before = _ =>
            {
                if (--left == 0)
                    throw new IOException("failed");
            };

            Exception error = Record.Exception(() => Restore(disk));

            disk.Before = null;
            Assert.True(error is null || error.IsMishap(), $"{error}");
            Assert.Contains(StateOf(disk.AfterKill()), error is null ? allowed.Skip(1) : allowed);
            Restore(disk);
            Assert.Equal(allowed[1], StateOf(disk));
            Assert.Equal(0, disk.OpenHandles);
        }
    }

    private static SimulatedDisk Backup() => Fixture.Load(checkpointed: false, version: 2);

    private static SimulatedDisk Make(string old, bool mayStayOpen)
    {
        SimulatedDisk disk = old == "nothing" ? new() : Fixture.Load(checkpointed: old.EndsWith("missing", StringComparison.Ordinal));
        if (old == "in use")
            disk = WithLongCatalogInLog(disk);
        disk = disk.AfterPowerCut(Loss.KeepsAll, new(1));
        if (old.EndsWith("missing", StringComparison.Ordinal))
            disk.Delete(old == "log missing" ? FileNames.Log : FileNames.Table(2));
        if (old == "log damaged")
            disk[FileNames.Log] = [.. disk[FileNames.Log].Select((value, at) => at == 3 ? (byte)0 : value)];
        disk.SyncFolder();
        disk.MayStayOpen = mayStayOpen;
        return disk;
    }

    /// <summary>The log then has pages of the catalog that the backup's lacks.</summary>
    private static SimulatedDisk WithLongCatalogInLog(SimulatedDisk disk)
    {
        using IStore store = Databases.Open(disk, StoreOptions.Default);
        store.Write(session => session.CreateTable("Wide", [.. Enumerable.Range(0, 300).Select(i => Databases.Column($"C{i}", "int"))]));
        return disk.AfterKill();
    }

    private static void Restore(SimulatedDisk disk)
    {
        using IStore backup = Databases.Open(Backup());
        using ISession session = backup.BeginRead(Databases.Patience);
        using IStore store = Databases.Open(disk);
        ((IRecoverableStore)store).Restore(session, mayReplace: true, Databases.Patience);
    }

    /// <summary>Of a damaged database, what a repair makes of it.</summary>
    private static string StateOf(SimulatedDisk disk)
    {
        using IStore store = Databases.Open(disk);
        try
        {
            string dump = store.Dump();
            Assert.True(dump == Databases.Nothing || store.Problems() is []);
            return dump;
        }
        catch (EngineException error) when (error.Kind == ErrorKind.DatabaseCorrupt)
        {
            using IStore copy = Databases.Open(new MemoryFileSystem());
            copy.RepairFrom(store, []);
            return Damaged + copy.Dump();
        }
    }
}
