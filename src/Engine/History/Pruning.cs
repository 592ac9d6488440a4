using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.History;

/// <summary>
/// Removes the history that is older than its table keeps. A jump of the clock must cost none, so age is counted up to the last commit
/// and not up to now, and an unusually long pause between two commits counts as a usual one.
/// </summary>
internal static class Pruning
{
    private const int FewestUsualPauses = 3;
    private const long LongestUsualPause = 100 * TimeSpan.TicksPerDay;

    /// <param name="last">The last commit so far.</param>
    public static void Prune(IWriteSession session, Commit last, DateTime now, Func<int, bool> isChosen)
    {
        foreach (HistoryState state in HistoryState.All(session).Where(state => isChosen(state.TableId)))
        {
            if (LastExpired(session, state, last, now) is long expired)
                DiscardThrough(session, state, expired);
        }
    }

    /// <summary>For a writer that has not yet taken its turn, in which others would wait. It leaves the work to whoever is at it.</summary>
    public static void PruneBesideOthers(IWriteSession session, TableSchema table, DateTime now)
    {
        var state = HistoryState.Of(session, table);
        if (state.KeepDays == 0 || CommitLog.Require(session).Last is not { } last)
            return;
        if (LastExpired(session, state, last, now) is not null && session.Rivals!.TryTakePruning())
            Prune(session, last, now, id => id == state.TableId);
    }

    /// <summary>The id of the latest commit whose changes to the table are due to go, if any are.</summary>
    public static long? LastExpired(ISession session, HistoryState state, Commit last, DateTime now)
    {
        if (state.KeepDays == 0 || Dating.IsBehind(now, last.Time))
            return null;
        var log = CommitLog.Require(session);
        long cutOff = last.Time.Ticks - (state.KeepDays * TimeSpan.TicksPerDay);
        long expired = LastBy(cutOff);
        if (expired < state.FirstKept)
            return null;

        List<CommitNote> pauses = CommitNotes.Find(session)?.Of(NoteKind.Pause, new(state.Since + 1, last.Id)) ?? [];
        long[] lengths = [.. pauses.Select(pause => pause.Ticks ?? 0).Where(ticks => ticks <= LongestUsualPause).OrderBy(ticks => ticks)];
        long usual = lengths.Length >= FewestUsualPauses ? lengths[(lengths.Length - 1) / 2] : TimeSpan.TicksPerDay;
        for (int i = pauses.Count - 1; i >= 0 && pauses[i].Commit > expired; i--)
        {
            if (pauses[i].Ticks - usual is long excess and > 0)
                expired = LastBy(cutOff -= excess);
        }

        return expired >= state.FirstKept ? expired : null;

        long LastBy(long ticks) => ticks > 0 ? log.At(new(ticks, DateTimeKind.Utc))?.Id ?? -1 : -1;
    }

    /// <summary>The table's history then begins with that commit.</summary>
    public static void DiscardThrough(IWriteSession session, HistoryState state, long commit)
    {
        session.Replace(session.RequireInternal(EntryTable.NameFor(state.TableId)), EntryTable.Within(new(0, commit)));
        (state with { Since = commit, FirstKept = commit + 1 }).Save(session);
        RemoveUnneededCommits(session);
    }

    /// <summary>How many changes <see cref="DiscardThrough"/> would discard.</summary>
    public static long CountThrough(ISession session, HistoryState state, long commit) =>
        CommitLog.Require(session).Within(new(state.FirstKept, commit), newestFirst: false).Sum(each => each.TallyOf(state.TableId).Total);

    public static void RemoveUnneededCommits(IWriteSession session)
    {
        var log = CommitLog.Require(session);
        long first = HistoryState.All(session).Select(state => state.Since).Append(log.Last?.Id ?? 0).Min();
        log.RemoveBefore(session, first);
        CommitNotes.Find(session)?.RemoveBefore(session, first);
    }
}
