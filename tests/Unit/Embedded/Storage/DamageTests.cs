using PSRecordDb.Engine.Embedded.Catalog;

namespace PSRecordDb.Tests.Embedded.Storage;

public sealed class DamageTests
{
    private readonly SimulatedDisk _whole = Fixture.Load(checkpointed: true);

    private IEnumerable<string> TableFiles => _whole.List().Where(name => FileNames.ParseTable(name) is not null);

    [Fact]
    public void A_flipped_bit_in_any_page_is_found_and_never_read_as_a_record()
    {
        var random = new Random(1);
        foreach (string name in TableFiles)
        {
            for (int page = -1; Page.Offset(page) < _whole[name].Length; page++)
            {
                byte[] bytes = _whole[name];
                bytes[Page.Offset(page) + random.Next(16, Page.Size)] ^= (byte)(1 << random.Next(8));
                AssertFound(name, bytes, page < 0 ? "header page" : $"page {page},");
            }
        }
    }

    [Fact]
    public void A_cut_file_is_found()
    {
        foreach (string name in TableFiles)
        {
            foreach (int length in new[] { 0, 100, _whole[name].Length / 2, _whole[name].Length - 1 })
                AssertFound(name, [.. _whole[name].Take(length)], "page");
        }
    }

    [Fact]
    public void A_file_of_another_table_is_found()
    {
        string[] names = [.. TableFiles];
        for (int i = 0; i < names.Length; i++)
            AssertFound(names[i], _whole[names[(i + 1) % names.Length]], "header page");
    }

    [Fact]
    public void The_same_file_of_another_database_is_found()
    {
        var other = new SimulatedDisk();
        using (
            IStore original = Databases.Open(_whole.AfterKill()),
                copy = Databases.Open(other)
        )
        {
            using ISession source = original.BeginRead(Databases.Patience);
            source.Upkeep.CopyTo(copy, Databases.Patience);
        }

        foreach (string name in TableFiles)
            AssertFound(name, other[name], "header page");
    }

    [Fact]
    public void A_page_in_the_wrong_place_is_found()
    {
        string name = TableFiles.MaxBy(each => _whole[each].Length);
        byte[] bytes = _whole[name];
        bytes.AsSpan((int)Page.Offset(1), Page.Size).CopyTo(bytes.AsSpan((int)Page.Offset(0)));
        AssertFound(name, bytes, "page 0,");
    }

    [Theory]
    [InlineData("table-0001.rdb")]
    [InlineData("table-0005.rdb")]
    [InlineData(FileNames.Log)]
    public void A_newer_format_is_refused(string name)
    {
        byte[] bytes = _whole[name];
        bytes[8] = FileHeader.NewestVersion + 1;
        if (name == FileNames.Log)
            bytes.AsSpan().PutInt32(24, (int)Checksum.Of(~0u, bytes.AsSpan(0, 24)));
        _whole[name] = bytes;
        using IStore database = Databases.Open(_whole);
        Assert.Equal(ErrorKind.UnsupportedFormat, Assert.Throws<EngineException>(() => database.Dump()).Kind);
    }

    private void AssertFound(string name, byte[] damaged, string place)
    {
        SimulatedDisk disk = _whole.AfterKill();
        disk[name] = damaged;
        using IStore good = Databases.Open(_whole),
            bad = Databases.Open(disk);
        Assert.Contains(
            bad.Problems(),
            problem => problem.Contains(name, StringComparison.Ordinal) && problem.Contains(place, StringComparison.Ordinal)
        );
        using ISession expected = good.BeginRead(Databases.Patience),
            actual = bad.BeginRead(Databases.Patience);
        foreach (TableSchema table in expected.Schemas.Tables)
        {
            string found = null;
            if (Record.Exception(() => found = actual.Open(table.Name).Dump()) is not { } error)
            {
                Assert.Equal(expected.Open(table).Dump(), found);
                continue;
            }

            Assert.Equal(ErrorKind.DatabaseCorrupt, Assert.IsType<EngineException>(error).Kind);
            Assert.Contains(name, error.Message);
            Assert.True(
                FileNames.ParseTable(name) is < TableDefinition.FirstUserId || FileNames.Table(table.Definition.StorageId) == name,
                $"Damage in {name} made table {table.Name} unreadable."
            );
        }
    }
}
