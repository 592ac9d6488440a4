using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.History;

/// <summary>Removes the history that is older than its table keeps.</summary>
internal static class Pruning
{
    public static void Prune(IWriteSession session, DateTime now, Func<int, bool> isChosen)
    {
        bool hasPruned = false;
        foreach (HistoryState state in HistoryState.All(session).Where(state => state.KeepDays > 0 && isChosen(state.TableId)))
        {
            if (CommitLog.Require(session).At(now.AddDays(-state.KeepDays)) is not { } last || last.Id < state.FirstKept)
                continue;
            session.Replace(session.RequireInternal(EntryTable.NameFor(state.TableId)), EntryTable.Within(new(0, last.Id)));
            (state with { Since = last.Id, FirstKept = last.Id + 1 }).Save(session);
            hasPruned = true;
        }

        if (hasPruned)
            RemoveUnneededCommits(session);
    }

    public static void RemoveUnneededCommits(IWriteSession session)
    {
        var log = CommitLog.Require(session);
        log.RemoveBefore(session, HistoryState.All(session).Select(state => state.Since).Append(log.Last?.Id ?? 0).Min());
    }
}
