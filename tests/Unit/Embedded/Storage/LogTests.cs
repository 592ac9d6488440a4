namespace PSRecordDb.Tests.Embedded.Storage;

public sealed class LogTests : IDisposable
{
    private readonly SimulatedDisk _disk = new();
    private readonly IStore _database;

    public LogTests()
    {
        using (IStore maker = Databases.Open(_disk))
            maker.Write(session => session.CreateTable("T", [Databases.Column("Id", "int")]));
        _database = Databases.Open(_disk);
    }

    public void Dispose() => _database.Dispose();

    [Fact]
    public void A_log_cut_at_any_byte_gives_the_commits_before_the_cut()
    {
        List<(int End, string State)> commits = [(0, _database.Dump())];
        for (int id = 0; id < 3; id++)
        {
            Add(_database, id);
            commits.Add((_disk[FileNames.Log].Length, _database.Dump()));
        }

        byte[] log = _disk[FileNames.Log];
        for (int length = 0; length <= log.Length; length++)
        {
            SimulatedDisk cut = _disk.AfterKill();
            cut[FileNames.Log] = [.. log.Take(length)];
            using IStore reopened = Databases.Open(cut);
            Assert.Equal(commits.FindLast(commit => commit.End <= length).State, reopened.Dump());
        }
    }

    [Theory]
    [InlineData(1, 0xFF)]
    [InlineData(40_000, 0)]
    [InlineData(40_000, 0xFF)]
    public void Damage_before_later_commits_is_not_taken_for_a_crash(int length, byte filling)
    {
        for (int id = 0; id < 9; id++)
            Add(_database, id);
        SimulatedDisk damaged = _disk.AfterKill();
        byte[] log = damaged[FileNames.Log];
        log.AsSpan((int)LogFormat.FrameOffset(2) + 100, length).Fill(filling);
        damaged[FileNames.Log] = log;
        using IStore reopened = Databases.Open(damaged);
        EngineException error = Assert.Throws<EngineException>(() => reopened.Dump());
        Assert.Equal(ErrorKind.DatabaseCorrupt, error.Kind);
        Assert.Contains(FileNames.Log, error.Message);
    }

    [Fact]
    public void The_log_stays_bounded_under_steady_use()
    {
        for (int id = 0; id < 300; id++)
        {
            Add(_database, id);
            Assert.InRange(_disk[FileNames.Log].Length, 0, LogFormat.FrameOffset(2 * Databases.Tiny.CheckpointFrames));
        }
    }

    [Fact]
    public void A_commit_syncs_once()
    {
        Add(_database, 0);
        int syncs = 0;
        _disk.Before = operation => syncs += operation == DiskOperation.Sync ? 1 : 0;
        Add(_database, 1);
        Assert.Equal(1, syncs);
    }

    [Fact]
    public void A_commit_after_one_whose_sync_failed_is_durable()
    {
        Add(_database, 0);
        bool broken = false;
        _disk.Before = operation =>
        {
            if (broken |= operation == DiskOperation.Sync)
                throw new IOException("The disk fails from the sync on.");
        };
        Assert.Throws<IOException>(() => Add(_database, 1));
        _disk.Before = null;
        using IStore otherProcess = Databases.Open(_disk);
        Add(otherProcess, 2);
        using IStore reopened = Databases.Open(_disk.AfterPowerCut(Loss.DropsAll, new(0)));
        Assert.EndsWith("\n2\n", reopened.Dump());
    }

    [Fact]
    public void A_small_new_table_survives_the_loss_of_its_empty_file()
    {
        _database.Write(session =>
        {
            session.CreateTable("New", [Databases.Column("Id", "int")]);
            session.Change("New", writer => writer.Add(1));
        });
        SimulatedDisk cut = _disk.AfterKill();
        cut.Delete(FileNames.Table(6));
        using (IStore reopened = Databases.Open(cut))
            Add(reopened, 2);
        Assert.Equal(LogFormat.HeaderSize, cut[FileNames.Log].Length);
        using IStore database = Databases.Open(cut);
        Assert.Equal("# New Id:int\n1\n# T Id:int\n2\n", database.Dump());
    }

    [Fact]
    public void Reading_never_writes()
    {
        Add(_database, 0);
        SimulatedDisk afterCrash = _disk.AfterKill();
        afterCrash.Before = operation => Assert.True(operation < DiskOperation.Create, $"A read did a {operation}.");
        using IStore reader = Databases.Open(afterCrash);
        Assert.Equal("# T Id:int\n0\n", reader.Dump());
    }

    [Fact]
    public void A_reader_keeps_its_snapshot_and_makes_no_writer_wait()
    {
        Add(_database, 0);
        using IStore otherProcess = Databases.Open(_disk);
        using (ISession reader = otherProcess.BeginRead(Databases.Patience))
        {
            for (int id = 1; id < 100; id++)
                Add(_database, id);
            _database.Write(session => session.Upkeep.Compact());
            _database.Write(session => session.DropTables([session.Schemas.Require("T")]));
            Assert.Equal("# T Id:int\n0\n", reader.Open("T").Dump());
        }

        Assert.Equal("", otherProcess.Dump());
    }

    [Fact]
    public void A_commit_that_is_not_synced_yet_is_not_read()
    {
        Add(_database, 0);
        using IStore otherProcess = Databases.Open(_disk);
        Exception whileSyncing = null;
        _disk.Before = operation =>
        {
            if (operation == DiskOperation.Sync)
                whileSyncing = Record.Exception(() => otherProcess.BeginRead(new(TimeSpan.Zero, CancellationToken.None)).Dispose());
        };
        Add(_database, 1);
        Assert.Equal(ErrorKind.DatabaseBusy, Assert.IsType<EngineException>(whileSyncing).Kind);
        Assert.Equal("# T Id:int\n0\n1\n", otherProcess.Dump());
    }

    private static void Add(IStore database, int id) => database.Write(session => session.Change("T", writer => writer.Add(id)));
}
