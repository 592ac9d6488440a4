namespace PSRecordDb.Tests.History;

public sealed class HistoryTests : IDisposable
{
    private readonly Shell _shell = new();
    private readonly SimulatedDisk _disk = new();
    private readonly IStore _store;
    private DateTime _now = new(2026, 3, 1, 0, 0, 0, DateTimeKind.Utc);

    public HistoryTests()
    {
        _store = Databases.Open(_disk, StoreOptions.Default);
        ((RdbDatabase)_shell.Use(_store).Run("$db")[0]).Clock = () => _now;
        _shell.Run("1..500 | ForEach-Object { [ordered]@{ Id = $_; Night = 0; Pad = 'x' * 80 } } | Add-RdbRecord T -Create -PrimaryKey Id");
    }

    public void Dispose() => _shell.Dispose();

    [Fact]
    public void Old_history_expires_and_its_space_is_used_again()
    {
        _shell.Run("Enable-RdbHistory T -KeepDays 3");
        long[] pages = [.. Enumerable.Range(1, 30).Select(Night)];

        Assert.InRange(pages[^1], 1, pages[5] * 5 / 4);
        Assert.Equal([27L, 28L, 29L, 30L], _shell.Run("(Get-RdbCommit).Id"));
        Assert.Equal([26], _shell.Run("(Get-RdbRecord T -Key 9 -AsOf 26).Night"));
        Assert.Equal("HistoryNotAvailable", _shell.ErrorOf("Get-RdbRecord T -AsOf 25").ErrorId);
        Assert.Equal("HistoryNotAvailable", _shell.ErrorOf("Undo-RdbCommit 26 -Force").ErrorId);
        Assert.Equal([28L, 29L, 30L], _shell.Run("Optimize-RdbDatabase; (Get-RdbCommit).Id"));
        Assert.Empty(_store.Problems());
    }

    [Fact]
    public void Keeping_fewer_days_says_how_many_changes_go()
    {
        _shell.Run("Enable-RdbHistory T");
        Enumerable.Range(1, 5).ToList().ForEach(night => Night(night));

        _shell.Run("Enable-RdbHistory T -KeepDays 30");
        Assert.Empty(_shell.Warnings);
        _shell.Run("Enable-RdbHistory T -KeepDays 2");

        Assert.Contains("2 days from now on, which discards 1,500 older changes", Assert.Single(_shell.Warnings));
        Assert.Equal([4L, 5L], _shell.Run("(Get-RdbCommit).Id"));
    }

    [Fact]
    public void One_record_of_the_past_takes_a_handful_of_pages()
    {
        _shell.Run("Enable-RdbHistory T");
        Assert.True(Enumerable.Range(1, 40).Max(Night) > 500);
        _shell.Run("Add-RdbRecord T @{ Id = 900 }; Remove-RdbRecord T -Key 900");

        Assert.InRange(PagesReadBy("Get-RdbRecord T -Key 250 -AsOf 3"), 1, 16);
        Assert.InRange(PagesReadBy("Get-RdbHistory T -Key 900"), 1, 20);
    }

    [Fact]
    public void Undoing_twice_as_many_commits_reads_about_twice_as_much()
    {
        _shell.Run("Enable-RdbHistory T");
        const string Undo = "Get-RdbCommit -Last $count | Undo-RdbCommit";
        const string Commits = "1..$count | ForEach-Object { Set-RdbRecord T -Key 1 -Set @{ Night = $_ } }";

        _shell.Run($"$count = 200; {Commits}");
        double few = PagesReadBy(Undo);
        _shell.Run($"$count = 400; {Commits}");
        double many = PagesReadBy(Undo);

        Assert.InRange(many / few, 1.5, 2.5);
        Assert.Equal([0], _shell.Run("(Get-RdbRecord T -Key 1).Night"));
    }

    [Fact]
    public void A_change_that_went_unrecorded_is_found()
    {
        _shell.Run("Enable-RdbHistory T");
        Night(1);
        _store.Write(session =>
        {
            (RecordId id, byte[] record) = session.Open("T").ByKey(7).Value;
            session.Change("T", writer => writer.Remove(id, record));
        });
        Assert.Contains("commit 1", (string)_shell.Run("(Test-RdbDatabase).Problems[0]")[0], StringComparison.Ordinal);
    }

    [Fact]
    public void The_format_moves_with_the_first_history_and_never_apart_from_it()
    {
        Assert.Equal((1, false), VersionAndHistory(_disk.AfterKill()));
        var random = new Random(1);
        HashSet<(int, bool)> seen = [];
        _disk.Before = _ => seen.UnionWith(Enum.GetValues<Loss>().Select(loss => VersionAndHistory(_disk.AfterPowerCut(loss, random))));
        _shell.Run("Enable-RdbHistory T");
        _shell.CloseDatabase();
        Assert.Equal([(1, false), (2, true)], seen.Order());
    }

    private static (int, bool) VersionAndHistory(SimulatedDisk disk)
    {
        using IStore store = Databases.Open(disk);
        Assert.Empty(store.Problems());
        bool hasHistory = store.Dump().Contains("## history", StringComparison.Ordinal);
        using WriteTransaction pages = store.BeginWritingPages();
        return (pages.Open(FileNames.FirstFileId).Header.Version, hasHistory);
    }

    private long Night(int number)
    {
        _now = _now.AddDays(1);
        return (long)_shell.Run($"Set-RdbRecord T -All -Set @{{ Night = {number} }}; (Get-RdbTable RdbHistory? -System).PageCount")[0];
    }

    private double PagesReadBy(string script)
    {
        const string Reads = "(Get-RdbTable -System | Measure-Object PageReads -Sum).Sum";
        return (double)_shell.Run($"$first = {Reads}; $second = {Reads}; $null = {script}; {Reads} - $second - ($second - $first)")[0];
    }
}
