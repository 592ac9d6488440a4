namespace PSRecordDb.Tests.History;

/// <summary>A nightly job whose clock goes wrong. Each commit stores the number of its night.</summary>
public sealed class ClockTests : IDisposable
{
    private static readonly DateTime Start = new(2026, 3, 1, 0, 0, 0, DateTimeKind.Utc);
    private readonly Shell _shell = new();
    private readonly IStore _store = Databases.InMemory(StoreOptions.Default);
    private DateTime _true = Start;
    private TimeSpan _error;
    private int _night;

    public ClockTests()
    {
        ((RdbDatabase)_shell.Use(_store).Run("$db")[0]).Clock = () => _true + _error;
        _shell.Run("Add-RdbRecord T @{ Id = 1; Night = 0 } -Create -PrimaryKey Id; Enable-RdbHistory T -KeepDays 10");
    }

    private long OldestCommit => (long)_shell.Run("(Get-RdbCommit)[0].Id")[0];

    public void Dispose()
    {
        Assert.Empty(_store.Problems());
        _shell.Dispose();
    }

    [Theory]
    [InlineData(24 * 1500)]
    [InlineData(24 * 5)]
    [InlineData(30)]
    [InlineData(-24 * 9000)]
    [InlineData(-75)]
    public void One_commit_under_a_wrong_clock_costs_no_history_and_gives_no_wrong_answer(int hours)
    {
        Nights(6);
        Nights(1, TimeSpan.FromHours(hours));
        Nights(3);

        Assert.Equal(1, OldestCommit);
        Assert.All(Enumerable.Range(0, 11), night => Assert.Contains(NightAsOf(night), new int?[] { night, null }));
        Assert.Equal(2, NightAsOf(2));
        Assert.Equal(Enumerable.Range(1, 10).Cast<object>(), _shell.Run("Get-RdbCommit | % { (Get-RdbRecord T -AsOf $_.Time).Night }"));
    }

    [Fact]
    public void After_a_commit_from_the_future_writes_warn_and_have_their_own_times_until_the_history_is_repaired()
    {
        Nights(3);
        Nights(1, TimeSpan.FromDays(1500));
        Assert.Contains("If the clock is wrong", Assert.Single(_shell.Warnings));
        Assert.Null(NightAsOf(4));

        Nights(20);
        Assert.Contains("Repair-RdbHistory", Assert.Single(_shell.Warnings));
        Assert.Equal([Start.AddDays(24).ToLocalTime()], _shell.Run("(Get-RdbCommit -Last 1).Time"));
        Assert.Equal((1, 5, 24), (OldestCommit, NightAsOf(5), NightAsOf(24)));

        _shell.Run("Repair-RdbHistory");
        Assert.Equal(["Set aside the time of commit 4"], _shell.Run("(Get-RdbCommit -Last 1).Comment"));
        Assert.Equal((null, 5), (NightAsOf(4), NightAsOf(5)));
        Nights(1);
        Assert.Empty(_shell.Warnings);
        Assert.Equal(15, OldestCommit);
    }

    [Theory]
    [InlineData(1500)]
    [InlineData(-1500)]
    public void A_clock_that_jumps_for_good_keeps_each_change_for_its_days(int days)
    {
        Nights(8);
        Nights(2, TimeSpan.FromDays(days));
        _error = TimeSpan.FromDays(days);
        _shell.Run("Optimize-RdbDatabase; Repair-RdbHistory -Force");
        Assert.Equal(1, OldestCommit);

        Nights(15, _error);
        Assert.Equal([15], _shell.Run("(Get-RdbRecord T -AsOf (Get-RdbCommit)[0]).Night"));
    }

    [Fact]
    public void A_slow_clock_does_not_get_good_times_set_aside()
    {
        Nights(5);
        _error = TimeSpan.FromDays(-2.5);
        Assert.Contains("it may be the clock that is wrong", _shell.ErrorOf("Repair-RdbHistory").Message);
        Assert.Equal(4, NightAsOf(4));
    }

    [Fact]
    public void Many_long_jumps_are_not_taken_for_a_job_that_runs_seldom()
    {
        Nights(2);
        for (int jump = 1; jump <= 6; jump++)
            Nights(1, TimeSpan.FromDays(400 * jump));
        Assert.Equal(1, OldestCommit);
    }

    [Fact]
    public void Optimizing_under_a_clock_that_is_ahead_discards_nothing()
    {
        Nights(5);
        _error = TimeSpan.FromDays(1500);
        _shell.Run("Optimize-RdbDatabase");
        Assert.Equal(1, OldestCommit);
    }

    [Fact]
    public void A_weekly_job_has_its_history_expire_too()
    {
        _shell.Run("Enable-RdbHistory T -KeepDays 30");
        for (int week = 0; week < 20; week++)
        {
            _true = _true.AddDays(6);
            Nights(1);
        }

        Assert.Equal(15, OldestCommit);
    }

    [Fact]
    public void Naming_the_commit_that_was_wrong_makes_the_times_around_it_usable()
    {
        Nights(6);
        Nights(1, TimeSpan.FromDays(-3.5));
        Nights(1);
        Assert.Null(NightAsOf(4));

        _shell.Run("Repair-RdbHistory -Commit 7");

        Assert.Equal((4, 5, null, 8), (NightAsOf(4), NightAsOf(5), NightAsOf(7), NightAsOf(8)));
    }

    [Fact]
    public void A_span_of_time_whose_end_is_in_doubt_warns()
    {
        Nights(2);
        Nights(1, TimeSpan.FromDays(1500));
        Nights(2);
        _shell.Set("since", Start.AddDays(2.5));
        Assert.Equal([3L, 4L, 5L], _shell.Run("(Get-RdbCommit -Since $since).Id"));
        Assert.Contains("too many commits", Assert.Single(_shell.Warnings));

        _shell.Set("since", Start.AddDays(4.5));
        Assert.Equal([5L], _shell.Run("(Get-RdbHistory -Since $since).Commit"));
        Assert.Empty(_shell.Warnings);
    }

    [Fact]
    public void A_history_that_an_earlier_release_dated_ahead_is_refused_until_it_is_repaired()
    {
        Nights(5);
        DateAsEarlierReleases(first: 3, Start.AddDays(1500));
        Nights(1);
        Assert.Equal((1, null, null, 6), (NightAsOf(1), NightAsOf(3), NightAsOf(5), NightAsOf(6)));

        _shell.Run("Repair-RdbHistory");
        Nights(1);

        Assert.Empty(_shell.Warnings);
        Assert.Equal((1, null, 6, 7), (NightAsOf(1), NightAsOf(4), NightAsOf(6), NightAsOf(7)));
    }

    [Fact]
    public void A_commit_that_an_earlier_release_could_not_date_warns()
    {
        Nights(4);
        DateAsEarlierReleases(first: 3, Start.AddDays(3));
        Nights(1);
        _shell.Set("time", Start.AddDays(3.5));
        _shell.Run("Get-RdbRecord T -AsOf $time");
        Assert.Contains("Commit 4 has the time of commit 3", Assert.Single(_shell.Warnings));
    }

    /// <summary>They gave each commit whose clock was behind one tick more than the commit before.</summary>
    private void DateAsEarlierReleases(long first, DateTime time) =>
        _store.Write(session =>
        {
            var log = CommitLog.Require(session);
            foreach (Commit commit in log.Within(CommitRange.From(first), newestFirst: true).ToList())
                log.Put(session, commit with { Time = time.AddTicks(commit.Id - first) });
        });

    private void Nights(int count, TimeSpan error = default)
    {
        for (int i = 0; i < count; i++)
        {
            _true = _true.AddDays(1);
            _error = error;
            _shell.Run($"Set-RdbRecord T -All -Set @{{ Night = {++_night} }}");
        }

        _error = default;
    }

    /// <summary>An hour after a night's commit, as asked an hour after the last. Null if that is refused.</summary>
    private int? NightAsOf(int night)
    {
        _error = TimeSpan.FromHours(1.01);
        _shell.Set("time", Start.AddDays(night).AddHours(1));
        string refusal = _shell.ErrorOf("$night = (Get-RdbRecord T -AsOf $time).Night")?.ErrorId;
        _error = default;
        Assert.Contains(refusal, new[] { null, "HistoryNotAvailable" });
        return refusal is null ? (int)_shell.Run("$night")[0] : null;
    }
}
