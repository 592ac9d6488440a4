using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.History;

/// <summary>
/// Checks that the history tells one story: its entries, read against the tables, must add up to what each commit has
/// counted.
/// </summary>
internal static class HistoryCheck
{
    public static List<string> Run(ISession session)
    {
        List<string> problems = [];
        Try("The history", () => CheckCommits(session));
        foreach (
            TableSchema table in session.Schemas.Tables.Where(table =>
                table.Definition.Role == TableRole.Tracked && table.PrimaryKey is not null
            )
        )
            Try($"Table '{table.Name}'", () => CheckTable(new(session.Open(table))));
        return problems;

        void Try(string subject, Action check)
        {
            try
            {
                check();
            }
            catch (EngineException error) when (error.Kind == ErrorKind.DatabaseCorrupt)
            {
                problems.Add($"{subject}: {ErrorText.Of(error.Fault)}");
            }
        }
    }

    private static void CheckCommits(ISession session)
    {
        Commit? previous = null;
        foreach (Commit commit in CommitLog.Find(session)?.Within(CommitRange.From(0), newestFirst: false) ?? [])
        {
            if (previous is not null && (commit.Id != previous.Id + 1 || commit.Time <= previous.Time))
                throw InternalTables.Damage($"commit {commit.Id} does not follow commit {previous.Id}");
            previous = commit;
        }

        if (HistoryState.All(session).Exists(state => session.Schemas.Find(state.TableId)?.Definition.Role != TableRole.Tracked))
            throw InternalTables.Damage("it names a table that keeps none");
    }

    private static void CheckTable(TableHistory history)
    {
        if (!history.State.Key.SequenceEqual(history.Schema.PrimaryKey!.Columns))
            throw InternalTables.Damage("it goes by another key than its table");
        var log = CommitLog.Require(history.Table.Session);
        CommitRange committed = log.Committed;
        using var changes = new ChangeList(history.Table.Scratch);
        changes.AddFrom(history, committed, null);

        ItemReader items = changes.Read();
        bool hasMore = items.Next();
        foreach (Commit commit in log.Within(committed with { First = history.State.FirstKept }, newestFirst: false))
        {
            Tally found = default;
            for (; hasMore && new PastChange(items.Payload).Commit == commit.Id; hasMore = items.Next())
                found += Tally.Of(!new PastChange(items.Payload).Before.IsEmpty, !new PastChange(items.Payload).After.IsEmpty);
            commit.Tallies.TryGetValue(history.State.TableId, out Tally counted);
            if (found != counted)
                throw InternalTables.Damage($"the changes of commit {commit.Id} are not those that it counted");
        }

        if (hasMore)
            throw InternalTables.Damage($"it has changes of a commit {new PastChange(items.Payload).Commit} that it does not know");
    }
}
