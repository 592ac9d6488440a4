using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.History;

/// <summary>
/// Finds commits by time, and knows when a wrong clock leaves that in doubt. Of two commits whose times are out of order, either may be the
/// wrong one, unless one of them lies in the future or before the history's start.
/// </summary>
/// <param name="clock">This computer's, in UTC.</param>
internal sealed class CommitTimes(ISession session, Func<DateTime> clock, Warnings warnings)
{
    private DateTime? _now;

    /// <summary>By the clock that dates this store's commits.</summary>
    public DateTime Now => _now ??= ReadClock();

    private CommitLog Log => field ??= CommitLog.Require(session);

    /// <summary>For each commit whose stored time only keeps the order, what its clock said. Null if that was set aside.</summary>
    private Dictionary<long, DateTime?> Readings =>
        field ??= (CommitNotes.Find(session)?.Of(NoteKind.Reading, CommitRange.From(0)) ?? []).ToDictionary(
            note => note.Commit,
            note => note.Ticks is long ticks ? new DateTime(ticks, DateTimeKind.Utc) : (DateTime?)null
        );

    public DateTime? ReadingOf(Commit commit) => Readings.TryGetValue(commit.Id, out DateTime? reading) ? reading : commit.Time;

    /// <summary>With the time that users are shown.</summary>
    public Commit AsShown(Commit commit) => commit with { Time = ReadingOf(commit) ?? commit.Time };

    /// <summary>After a restore, a commit's id is given again.</summary>
    public void RequireSame(Moment commit)
    {
        if (commit.Listed is { } listed && Log.WithId(commit.CommitId) is { } found && ReadingOf(found) is { } time && time != listed)
            throw TableHistory.NotAvailable(
                $"The commit {found.Id} that was given is from {Dating.Show(listed)}, but this database's commit {found.Id} is from "
                    + $"{Dating.Show(time)}. The database was restored since, or the commit is another database's.",
                "Choose a commit from Get-RdbCommit again."
            );
    }

    public List<long> InTheFuture() =>
        [
            .. Log.Within(CommitRange.From((Log.At(Now)?.Id ?? -1) + 1), newestFirst: false)
                .Where(commit => ReadingOf(commit) is { } reading && Dating.IsBehind(Now, reading))
                .Select(commit => commit.Id),
        ];

    /// <summary>The id of the last commit that was made by then, or -1. A time that is in doubt is an error.</summary>
    public long LastBy(DateTime utc) => Find(utc) is var (id, doubt) && doubt is null ? id : throw doubt!.ToError();

    public long LastBefore(DateTime utc) => WithExactly(utc) - 1 ?? LastBy(utc);

    /// <summary>The commits in a span of time, both ends included. If an end is in doubt it warns, and goes by the shown times.</summary>
    public CommitRange RangeOf(DateTime? sinceUtc, DateTime? untilUtc) =>
        new(
            sinceUtc is { Ticks: > 0 } since ? (WithExactly(since) ?? LastOrWarn(since.AddTicks(-1)) + 1) : 0,
            untilUtc is { } until ? LastOrWarn(until) : Log.Last?.Id ?? -1
        );

    private long LastOrWarn(DateTime utc)
    {
        (long id, Fault? doubt) = Find(utc);
        if (doubt is not null)
            warnings.Say($"{doubt.Problem} So the list may have too many commits, or too few. Without a time it has them all.");
        return id;
    }

    private DateTime ReadClock()
    {
        DateTime before = clock();
        if (session.ReadClock() is not { } server)
            return before;
        if (Dating.IsBehind(server, before) || Dating.IsBehind(clock(), server))
            warnings.Say(
                $"This computer's clock says {Dating.Show(before)}, and the server's says {Dating.Show(server)}. "
                    + "Commits have the server's time, so a time from Get-Date does not mean the moment that it seems to."
            );
        return server;
    }

    /// <summary>A commit's own time always means that commit.</summary>
    private long? WithExactly(DateTime utc) =>
        Readings.Where(each => each.Value == utc).Max(each => (long?)each.Key) ?? (
            Log.At(utc) is { } found && ReadingOf(found) == utc ? found.Id : null
        );

    private (long Id, Fault? Doubt) Find(DateTime utc)
    {
        Commit last = Log.Last ?? throw InternalTables.Damage("it has no commits");
        if (WithExactly(utc) is long exact)
            return (exact, null);
        if (utc >= Now && !(ReadingOf(last) > utc))
            return (last.Id, null);

        // Whoever asks for a time in the future may have the slow clock, and then no commit is wrong for being ahead of it.
        bool distrustsClock = Dating.IsBehind(Now, utc);
        if (distrustsClock)
            warnings.Say(
                $"The clock says {Dating.Show(Now)}, but commit {last.Id} is dated {Dating.Show(AsShown(last).Time)}. "
                    + "The commits' times were taken to be right. If the clock is right instead, run Repair-RdbHistory."
            );
        DateTime latest = distrustsClock ? DateTime.MaxValue : Now + Dating.Tolerance;
        DateTime earliest = Readings.Count > 0 && Log.First!.Time is var start && start <= latest ? start : DateTime.MinValue;
        List<Dated> noted =
        [
            .. Readings
                .Where(each => each.Value >= earliest && each.Value <= latest)
                .Select(each => new Dated(each.Key, each.Value!.Value)),
        ];

        long id = Log.At(utc)?.Id ?? -1;
        while (Readings.ContainsKey(id))
            id--;
        id = noted.Where(each => each.Time <= utc).Select(each => each.Id).Append(id).Max();
        Dictionary<long, Commit> near = Log.Within(new(id - 1, id + 2), newestFirst: false).ToDictionary(commit => commit.Id);
        if (!near.ContainsKey(id))
            return (-1, null);

        WarnIfUndated(near, id);
        WarnIfUndated(near, id + 2);
        string? cause = near.TryGetValue(id + 1, out Commit? next) ? DoubtOfNext(next, noted, earliest, latest) : null;
        cause ??= noted.Find(each => each.Id == id) is { } own ? DoubtOfNoted(own, noted, latest) : null;
        return (id, cause is null ? null : InDoubt(utc, cause, canBeMended: next is null || ReadingOf(next) is not null));
    }

    private string? DoubtOfNext(Commit next, List<Dated> noted, DateTime earliest, DateTime latest) =>
        ReadingOf(next) switch
        {
            null => $"commit {next.Id} was made under a wrong clock",
            { } time when time > latest => $"commit {next.Id} is dated {Dating.Show(time)}, which is in the future",
            { } time when time < earliest => $"commit {next.Id} is dated {Dating.Show(time)}, before the history began",
            { } time => noted.Find(each => each.Id > next.Id && Dating.IsBehind(each.Time, time)) is { } later
                ? OutOfOrder(new(next.Id, time), later)
                : null,
        };

    private string? DoubtOfNoted(Dated own, List<Dated> noted, DateTime latest)
    {
        long id = Math.Min(own.Id, Log.At(latest)?.Id ?? -1);
        while (Readings.ContainsKey(id))
            id--;
        IEnumerable<Dated> earlier = noted.Where(each => each.Id < own.Id);
        if (Log.WithId(id) is { } plain)
            earlier = earlier.Append(new(id, plain.Time));
        return earlier.FirstOrDefault(each => Dating.IsBehind(own.Time, each.Time)) is { } ahead ? OutOfOrder(ahead, own) : null;
    }

    private void WarnIfUndated(Dictionary<long, Commit> near, long id)
    {
        if (near.TryGetValue(id, out Commit? commit) && near.TryGetValue(id - 1, out Commit? before) && Dating.IsUndated(commit, before))
            warnings.Say(
                $"Commit {id} has the time of commit {id - 1}, because its clock was no further on. If one of those clocks was wrong, a "
                    + "time near theirs may not lead to the right commit. A commit's id, from Get-RdbCommit, always does."
            );
    }

    private static string OutOfOrder(Dated earlier, Dated later) =>
        $"commit {earlier.Id} is dated {Dating.Show(earlier.Time)} and the later commit {later.Id} {Dating.Show(later.Time)}, "
        + "so a clock was wrong";

    private static Fault InDoubt(DateTime utc, string cause, bool canBeMended) =>
        new(ErrorKind.HistoryNotAvailable, $"It is not known which commits had been made by {Dating.Show(utc)}: {cause}.")
        {
            Remedy = "Give the id of a commit in place of the time; Get-RdbCommit lists them.",
            Advice = canBeMended ? "Repair-RdbHistory sets wrong times aside, so that those of the other commits can be used again." : null,
        };

    private sealed record Dated(long Id, DateTime Time);
}
