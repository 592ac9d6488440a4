using System.Globalization;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.History;

/// <summary>
/// Gives commits their times.
/// 1. Ids order the commits. Stored times rise with them whatever a clock says, since earlier releases rely on that.
/// 2. A commit whose clock was behind the stored time before it gets that time and a step, and a note of what its clock said.
/// 3. A single tick between two stored times says that the later is no reading, and that there is no note. Version 0.2 wrote those.
/// 4. A long pause between two commits gets a note, since it may be a jump of the clock.
/// </summary>
internal static class Dating
{
    /// <summary>Clocks that differ by no more than this count as agreeing.</summary>
    public static readonly TimeSpan Tolerance = TimeSpan.FromSeconds(5);

    private const long Step = 10;
    private static readonly TimeSpan LongPause = TimeSpan.FromHours(36);
    private static readonly TimeSpan UnlikelyPause = TimeSpan.FromDays(360);

    public static string Show(DateTime utc) => utc.ToLocalTime().ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);

    public static bool IsBehind(DateTime time, DateTime other) => other - time > Tolerance;

    public static bool IsUndated(Commit commit, Commit? before) => commit.Time.Ticks - before?.Time.Ticks == 1;

    /// <summary>The stored time of the commit that follows the last, whose note this writes if it needs one.</summary>
    public static DateTime TimeAfter(IWriteSession session, Commit last, DateTime now, Warnings warnings)
    {
        if (IsBehind(now, last.Time))
        {
            warnings.Say(
                $"The clock says {Show(now)}, but the history already has a commit that is dated {Show(last.Time)}, so one of the two "
                    + "is wrong. No change is lost, and no history expires meanwhile, but -AsOf refuses times that are in doubt. "
                    + "If the clock is right now, run Repair-RdbHistory. Otherwise correct the clock."
            );
            CommitNotes? notes = CommitNotes.ForWriting(session);
            notes?.Put(session, new(last.Id + 1, NoteKind.Reading, now.Ticks));
            return last.Time.AddTicks(notes is null ? 1 : Step);
        }

        if (now - last.Time > UnlikelyPause)
            warnings.Say(
                $"The clock says {Show(now)}, and the last commit is from {Show(last.Time)}. "
                    + "If the clock is wrong, correct it, and then run Repair-RdbHistory."
            );
        if (now - last.Time > LongPause)
            CommitNotes.ForWriting(session)?.Put(session, new(last.Id + 1, NoteKind.Pause, (now - last.Time).Ticks));
        return Later(now, last.Time);
    }

    /// <summary>Takes the times of some commits for unknown, so that they no longer hold up those of the commits after them.</summary>
    public static void SetAside(IWriteSession session, CommitTimes times, ICollection<long> wrong)
    {
        var log = CommitLog.Require(session);
        var range = CommitRange.From(wrong.Min());
        Commit? before = log.WithId(range.First - 1);
        List<Commit> commits = [.. log.Within(range, newestFirst: false)];
        var readings = new DateTime?[commits.Count];
        var stored = new DateTime[commits.Count];
        DateTime previous = before?.Time ?? DateTime.MinValue;
        for (int i = 0; i < commits.Count; i++)
        {
            bool isUnknown = wrong.Contains(commits[i].Id) || IsUndated(commits[i], i == 0 ? before : commits[i - 1]);
            readings[i] = isUnknown ? null : times.ReadingOf(commits[i]);
            stored[i] = previous = Later(readings[i] ?? previous, previous);
        }

        // A commit of unknown time is stored as late as it can have been, so that its changes do not expire early.
        DateTime next = times.Now;
        for (int i = commits.Count - 1; i >= 0; next = stored[i--])
        {
            if (readings[i] is null && next.Ticks - Step > stored[i].Ticks)
                stored[i] = next.AddTicks(-Step);
        }

        var notes = CommitNotes.FindOrCreate(session);
        notes.Remove(session, NoteKind.Reading, range);
        for (int i = 0; i < commits.Count; i++)
        {
            log.Put(session, commits[i] with { Time = DateTime.SpecifyKind(stored[i], DateTimeKind.Utc) });
            if (readings[i] is not { } reading || IsBehind(reading, stored[i]))
                notes.Put(session, new(commits[i].Id, NoteKind.Reading, readings[i]?.Ticks));
            if (readings[i] is null)
                notes.Remove(session, NoteKind.Pause, new(commits[i].Id, commits[i].Id));
        }
    }

    private static DateTime Later(DateTime reading, DateTime previous) =>
        reading.Ticks - previous.Ticks >= Step ? reading : previous.AddTicks(Step);
}
