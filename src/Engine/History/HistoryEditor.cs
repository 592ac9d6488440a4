using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.History;

/// <summary>Starts, ends and compacts the history of tables.</summary>
internal static class HistoryEditor
{
    /// <param name="keepDays">Null for any time.</param>
    public static bool KeepsHistory(this ISession session, TableSchema table, int? keepDays) =>
        table.Definition.Role == TableRole.Tracked && (keepDays is null || keepDays == HistoryState.Of(session, table).KeepDays);

    /// <summary>For work on the history itself, beside which nobody may add to it.</summary>
    public static void OwnHistory(this IWriteSession session)
    {
        if (session.Rivals is { Caution: Caution.SharesHistory } rivals)
            rivals.Caution = Caution.OwnsHistory;
    }

    /// <summary>Starts a table's history, or changes how long it is kept.</summary>
    /// <param name="keepDays">0 for ever, null for no change.</param>
    public static TableSchema EnableHistory(this RecordingSession session, TableSchema table, int? keepDays)
    {
        session.OwnHistory();
        if (table.Definition.Role == TableRole.Tracked)
        {
            if (HistoryState.Of(session, table) is var state && keepDays is int days && days != state.KeepDays)
                (state with { KeepDays = days }).Save(session);
            session.Prune(id => id == table.Definition.Id);
            return table;
        }

        session.PrepareToAlter(table);
        EntryTable.Create(session, table);
        long since = CommitLog.Find(session) is null ? session.BeginLog(firstCommit: 0) : JoinLog(session);
        CommitNotes.FindOrCreate(session);
        new HistoryState(table.Definition.Id, keepDays ?? 0, since, since, since, table.PrimaryKey!.Columns).Save(session);
        return session.Alter(table, table.Definition with { Role = TableRole.Tracked });
    }

    /// <summary>How many changes <see cref="EnableHistory"/> would discard at once with a new number of days.</summary>
    public static long CountExpiring(this ISession session, TableSchema table, int keepDays, CommitTimes times)
    {
        if (table.Definition.Role != TableRole.Tracked || CommitLog.Require(session).Last is not { } last)
            return 0;
        HistoryState state = HistoryState.Of(session, table) with { KeepDays = keepDays };
        return Pruning.LastExpired(session, state, last, times.Now) is long expired ? Pruning.CountThrough(session, state, expired) : 0;
    }

    /// <summary>The first history begins with a commit of its own, so that after a commit 0 the first change is commit 1.</summary>
    public static long BeginLog(this RecordingSession session, long firstCommit)
    {
        HistoryState.CreateTable(session);
        CommitLog.Create(session).Add(session, new(firstCommit, session.Now, Author.User, Author.Computer, session.Comment, [], []));
        return firstCommit;
    }

    public static TableSchema DisableHistory(this RecordingSession session, TableSchema table)
    {
        if (table.Definition.Role != TableRole.Tracked)
            return table;
        session.DiscardHistory(table);
        return session.Alter(table, table.Definition with { Role = TableRole.User });
    }

    public static void DiscardHistory(this RecordingSession session, TableSchema table)
    {
        session.OwnHistory();
        int id = table.Definition.Id;
        if (session.OpenInternal(EntryTable.NameFor(id)) is { } entries)
            session.Drop(entries.Schema);
        HistoryState.Remove(session, id);
        if (session.Pending.Tallies.ContainsKey(id))
            session.Pending = session.Pending.WithTally(id, default).WithUnrecorded(table);
        Pruning.RemoveUnneededCommits(session);
    }

    /// <param name="remark">For the commit log, which says that it was done.</param>
    public static void SetTimesAside(this RecordingSession session, CommitTimes times, ICollection<long> wrong, string remark)
    {
        session.OwnHistory();
        Dating.SetAside(session, times, wrong);
        session.Pending = session
            .Pending.AfterNewTimes(session)
            .WithRemark(session, remark, HistoryState.All(session).Select(state => state.TableId));
    }

    /// <summary>Compacts the store, without the history that has expired.</summary>
    public static void Compact(this RecordingSession session)
    {
        session.OwnHistory();
        session.Prune(_ => true);

        // Compaction forgets the earlier versions of a schema, so no old record may need them.
        foreach (
            TableSchema table in session
                .Schemas.Tables.Where(table => table.Definition is { Role: TableRole.Tracked, Version: > 0 })
                .ToList()
        )
        {
            TableHistory.RequireKey(table);
            HistoryRewriter.Rewrite(session, table, new(table.Definition.Rewritten()));
        }

        session.Upkeep.Compact();
    }

    private static void Prune(this RecordingSession session, Func<int, bool> isChosen)
    {
        if (CommitLog.Find(session)?.Last is { } last)
            Pruning.Prune(session, last, session.Now, isChosen);
    }

    private static long JoinLog(RecordingSession session)
    {
        session.Pending = session.Pending.WithId(session) with { BeginsHistory = true };
        return session.Pending.Id;
    }
}
