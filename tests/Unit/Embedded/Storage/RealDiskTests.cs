namespace PSRecordDb.Tests.Embedded.Storage;

/// <summary>What the simulated disk takes for granted, on the file system of the machine.</summary>
public sealed class RealDiskTests : IDisposable
{
    private readonly TemporaryFolder _temporary = new();

    private string Folder => _temporary["db"];

    public void Dispose() => _temporary.Dispose();

    [Fact]
    public void Locks_exclude_and_share()
    {
        using IFolder folder = new DiskFileSystem(_temporary.Root).OpenFolder();
        using IFileLock first = folder.OpenLock("a.lock"),
            second = folder.OpenLock("a.lock"),
            third = folder.OpenLock("a.lock");
        Assert.True(first.TryLock(exclusive: false) && second.TryLock(exclusive: false));
        Assert.False(third.TryLock(exclusive: true));
        first.Unlock();
        second.Unlock();
        Assert.True(third.TryLock(exclusive: true));
        Assert.False(first.TryLock(exclusive: false));
    }

    [Fact]
    public void An_open_file_knows_when_another_has_its_name()
    {
        using IFolder folder = new DiskFileSystem(_temporary.Root).OpenFolder();
        using IFile file = folder.Create("a");
        Assert.True(file.IsInPlace);
        File.Move(_temporary["a"], _temporary["b"]);
        Assert.False(file.IsInPlace);
        folder.Create("a").Dispose();
        Assert.False(file.IsInPlace);
    }

    [Fact]
    public void Two_users_of_a_folder_see_each_others_commits_through_spills_and_checkpoints()
    {
        using IStore first = Open(),
            second = Open();
        first.Write(session => session.CreateTable("T", [Databases.Column("Text", "string")]));
        for (int i = 0; i < 60; i++)
            (i % 2 == 0 ? first : second).Write(session => session.Change("T", writer => writer.Add(new string('x', i * 700))));
        first.Write(session => session.Upkeep.Compact());
        Assert.Equal(62, second.Dump().Split('\n').Length);
        Assert.Empty(second.Problems());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_idle_database_can_be_deleted_or_renamed_and_then_starts_afresh(bool renames)
    {
        using IStore database = Open();
        database.Write(session => session.CreateTable("Old", [Databases.Column("Id", "int")]));
        if (renames)
            Directory.Move(Folder, _temporary["old"]);
        else
            Directory.Delete(Folder, recursive: true);
        Assert.Equal(Databases.Nothing, database.Dump());
        database.Write(session => session.CreateTable("New", [Databases.Column("Id", "int")]));
        using IStore other = Open();
        Assert.Equal("# New Id:int\n", other.Dump());
    }

    [Fact]
    public void A_replacement_that_fails_with_the_old_file_gone_is_finished()
    {
        File.WriteAllText(_temporary["a.csv"], "old");
        new WholeFile(_temporary["a.csv"]) { Replace = (_, target) => FailHalfway(target) }.Write(
            true,
            stream => stream.WriteByte((byte)'n')
        );
        Assert.Equal("n", File.ReadAllText(Assert.Single(Directory.GetFiles(_temporary.Root))));
    }

    [Fact]
    public void A_replacement_that_cannot_be_finished_keeps_the_new_file_and_names_it()
    {
        File.WriteAllText(_temporary["a.csv"], "old");
        var file = new WholeFile(_temporary["a.csv"]) { Replace = (_, target) => FailHalfway(target, blocked: true) };
        EngineException error = Assert.Throws<EngineException>(() => file.Write(true, stream => stream.WriteByte((byte)'n')));
        string draft = Assert.Single(Directory.GetFiles(_temporary.Root));
        Assert.Contains(draft, error.Message);
        Assert.Equal("n", File.ReadAllText(draft));
    }

    /// <summary>As ReplaceFileW does with error 1176.</summary>
    private static void FailHalfway(string target, bool blocked = false)
    {
        File.Delete(target);
        if (blocked)
            Directory.CreateDirectory(target);
        throw new IOException("Unable to move the replacement file.", unchecked((int)0x80070498));
    }

    private IStore Open() => Databases.Open(new DiskFileSystem(Folder));
}
