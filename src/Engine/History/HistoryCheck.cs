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
    /// <summary>The store's own check, and if that finds nothing, the history's.</summary>
    public static List<string> FindProblems(this ISession session)
    {
        List<string> problems = session.Upkeep.Check();
        if (problems.Count > 0)
            return problems;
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

    /// <summary>The ids of the commits whose entries do not add up to their count, and of those with entries that the log lacks.</summary>
    public static IEnumerable<long> Mismatches(TableHistory history)
    {
        var log = CommitLog.Require(history.Table.Session);
        using var changes = new ChangeList(history.Table.Scratch);
        changes.AddFrom(history, log.Committed, null);
        ItemReader items = changes.Read();
        bool hasMore = items.Next();
        foreach (Commit commit in log.Within(CommitRange.From(history.State.FirstKept), newestFirst: false))
        {
            Tally found = default;
            for (; hasMore && CommitOf(items) <= commit.Id; hasMore = items.Next())
            {
                if (CommitOf(items) < commit.Id)
                    yield return CommitOf(items);
                else
                    found += TallyOf(items);
            }

            if (found != commit.TallyOf(history.State.TableId))
                yield return commit.Id;
        }

        if (hasMore)
            yield return CommitOf(items);
    }

    private static long CommitOf(ItemReader change) => new PastChange(change.Payload).Commit;

    private static Tally TallyOf(ItemReader change) =>
        Tally.Of(!new PastChange(change.Payload).Before.IsEmpty, !new PastChange(change.Payload).After.IsEmpty);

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
        foreach (long commit in Mismatches(history))
            throw InternalTables.Damage($"the changes of commit {commit} are not those that it counted");
    }
}
