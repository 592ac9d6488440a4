using Microsoft.Win32.SafeHandles;
using Xunit.Abstractions;

namespace PSRecordDb.Tests.Embedded.Storage;

/// <summary>A backup is put in the database's place while it is in use.</summary>
[Trait("Soak", "Restore")]
public sealed class RestoreTests(ITestOutputHelper output)
{
    [Fact]
    public void A_swap_at_any_file_operation_leaves_the_restored_database_whole()
    {
        using var shell = new Shell();
        var workload = new Workload(shell, 1);
        var disk = new SimulatedDisk();
        var random = new Random(1);
        int refused = 0;
        for (int step = 0; step < workload.Steps.Length; step++)
        {
            for (
                int nth = 1;
                SwapAt(nth, shell, disk, workload, step, ref refused);
                nth += Seeded.IsSoak ? 1 : random.Next(1, 2 + (nth / 16))
            )
                Assert.True(nth < 100_000);
            shell.Use(Databases.Open(disk));
            Workload.Run(shell, disk, workload.Steps[step]);
            SimulatedDisk withFullLog = disk.AfterKill();
            shell.CloseDatabase();
            disk = withFullLog;
        }

        output.WriteLine($"{refused} commands refused after a swap");
        Assert.True(refused > 700, $"Only {refused} commands were refused.");
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void A_backup_copied_over_the_files_is_not_written_to(bool isPlainCopy, bool rollsBack)
    {
        SimulatedDisk disk = new(),
            backup = new();
        using IStore database = Databases.Open(disk, Databases.Tiny with { CheckpointFrames = 1000 });
        database.Write(session => Fill(session, "A"));
        database.Write(session => Fill(session, "B"));
        if (isPlainCopy)
        {
            backup = disk.AfterKill();
        }
        else
        {
            using IStore copy = Databases.Open(backup);
            using ISession source = database.BeginRead(Databases.Patience);
            source.Upkeep.CopyTo(copy, Databases.Patience);
        }

        string expected = database.Dump();
        database.Write(session => session.Change("A", writer => writer.Add("after the backup")));
        using (IWriteSession session = database.BeginWrite(Databases.Patience))
        {
            session.Change("A", writer => AddMany(writer));
            disk.OverwriteWith(backup);
            if (!rollsBack)
                Assert.Equal(ErrorKind.IOFailure, Assert.Throws<EngineException>(session.Commit).Kind);
        }

        Assert.All(backup.List(), name => Assert.Equal(backup[name], disk[name]));
        Assert.Equal(expected, database.Dump());
    }

    [Fact]
    public void A_writer_that_waited_through_a_swap_fails()
    {
        SimulatedDisk disk = Fixture.Load(checkpointed: true);
        using IStore holder = Databases.Open(disk),
            waiter = Databases.Open(disk);
        using IWriteSession held = holder.BeginWrite(Databases.Patience);
        int tries = 0;
        disk.Before = operation =>
        {
            if (operation != DiskOperation.Lock || ++tries != 5)
                return;
            disk.Successor = disk.AfterKill();
            held.Dispose();
        };
        Assert.Equal(ErrorKind.IOFailure, Assert.Throws<EngineException>(() => waiter.BeginWrite(Databases.Patience)).Kind);
    }

    [LinuxTheory]
    [InlineData("kept", true)]
    [InlineData("moved", false)]
    [InlineData("deleted", false)]
    [InlineData("replaced", false)]
    public void Without_stat_a_file_is_known_by_its_name(string fate, bool isSame)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["real"], "");
        Directory.CreateSymbolicLink(folder["link"], folder.Root);
        string path = Path.Combine(folder["link"], "real");
        using SafeFileHandle file = File.OpenHandle(path);
        if (fate == "moved")
            File.Move(path, folder["old"]);
        else if (fate != "kept")
            File.Delete(path);
        if (fate is "moved" or "replaced")
            File.WriteAllText(path, "");
        Assert.Equal(isSame, Libc.HasSameInode(Libc.DescriptorOf(file), path));
        Assert.Equal(isSame, Libc.HasSameName(Libc.DescriptorOf(file), path));
    }

    private static void Fill(IWriteSession session, string table)
    {
        session.CreateTable(table, [Databases.Column("Text", "string")]);
        session.Change(table, AddMany);
    }

    private static void AddMany(ITableWriter writer)
    {
        for (int i = 0; i < 40; i++)
            writer.Add(new string('x', 2000));
    }

    /// <summary>The backup is the folder as it was before the step. False if the step has fewer operations than that.</summary>
    private static bool SwapAt(int nth, Shell shell, SimulatedDisk original, Workload workload, int step, ref int refused)
    {
        SimulatedDisk disk = original.AfterKill(),
            backup = original.AfterKill();
        string context = $"operation {nth} of: {workload.Steps[step]}",
            atSwap = null;
        int seen = 0,
            changes = 0;
        backup.Before = operation => changes += operation >= DiskOperation.Create ? 1 : 0;
        shell.Use(Databases.Open(disk));
        disk.Before = _ =>
        {
            if (++seen != nth)
                return;
            atSwap = Dump(disk);
            disk.Successor = backup;
        };
        RdbException error = shell.ErrorOf(workload.Steps[step]);
        shell.CloseDatabase();
        if (seen < nth)
            return false;

        string before = workload.States[step],
            after = workload.States[step + 1];
        if (error is not null)
        {
            refused++;
            Assert.True(
                error.ErrorId == "IOFailure" || (error.ErrorId, before) is ("DatabaseNotFound", Databases.Nothing),
                $"{context}: {error}"
            );
            Assert.True(changes == 0 && Dump(disk) == before, $"{context}: a failed command changed something.");
        }
        else if (changes > 0)
        {
            Assert.True(Dump(backup) == after && Dump(disk) == before, $"{context}: the command worked on both folders.");
        }
        else
        {
            Assert.True(atSwap == after, $"{context}: a commit was acknowledged that came after the swap.");
        }

        Assert.True(disk.OpenHandles + backup.OpenHandles == 0, $"{context}: handles are left.");
        return true;
    }

    private static string Dump(SimulatedDisk disk)
    {
        using IStore database = Databases.Open(disk.AfterKill());
        return database.Dump();
    }
}
