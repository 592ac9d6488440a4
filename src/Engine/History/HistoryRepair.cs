using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.History;

/// <summary>
/// Makes the history of a salvaged database tell one story again. Lost records lose their past. Where commits still do not add up, the
/// history starts after the last that does not, and where it cannot be read at all it begins anew.
/// </summary>
/// <param name="plain">The store's own session, which <paramref name="session"/> wraps.</param>
internal sealed class HistoryRepair(RecordingSession session, IWriteSession plain, List<RecoveredTable> reports)
{
    private readonly List<HistoryState> _states = [];
    private bool _hasChanged;

    private IEnumerable<TableSchema> Tracked => plain.Schemas.Tables.Where(table => table.Definition.Role == TableRole.Tracked).ToList();

    /// <param name="plain">The session that the tables were salvaged into.</param>
    public static void MendAndCommit(IWriteSession plain, List<RecoveredTable> reports, Func<DateTime> clock, Warnings warnings)
    {
        var session = new RecordingSession(plain, clock, warnings);
        new HistoryRepair(session, plain, reports).Run();
        session.Commit();
    }

    private void Run()
    {
        foreach (RecoveredTable report in reports.Where(report => report is { Id: not null, IsNameLost: true }))
            report.IsInternal |= InternalTables.LooksLikeOne(plain.Schemas.Find(report.Id!.Value)!);
        List<TableSchema> own =
        [
            .. reports
                .Where(report => report is { Id: not null, IsInternal: true })
                .Select(report => plain.Schemas.Find(report.Id!.Value)!),
        ];
        if (own.Find(table => table.HasColumns(HistoryState.Columns)) is { } states)
            Try(() => _states.AddRange(HistoryState.In(plain.Open(states))));

        long last = own.Select(LastCommitIn).Append(-1).Max();
        if (!Try(() => KeepLog(last)))
        {
            BeginAllAnew(own, last + 1);
            return;
        }

        List<TableSchema> broken = [.. Tracked.Where(table => !Try(() => Mend(table)))];
        broken.ForEach(Untrack);
        DropOrphans(own);
        broken.ForEach(BeginAnew);
        int[] tracked = [.. Tracked.Select(table => table.Definition.Id)];
        int[] incomplete = Array.FindAll(tracked, id => reports.Exists(report => report.Id == id && report.Lost != 0));
        if (_hasChanged || reports.Exists(report => !report.IsInternal && report.Lost != 0))
            session.Pending = session.Pending.WithRemark(plain, "Repaired after damage", tracked);
        if (incomplete.Length > 0)
            CommitNotes.FindOrCreate(plain).Put(plain, new(session.Pending.Id, NoteKind.Loss, Text: string.Join(" ", incomplete)));
    }

    /// <summary>Every table of the history's but that of the states has a commit's id in its first column.</summary>
    private long LastCommitIn(TableSchema table) =>
        plain.Open(table).Rows(Query.Everything).Select(row => row[0] as long? ?? -1).Append(-1).Max();

    /// <summary>False if the work has met damage, and is undone.</summary>
    private bool Try(Action work)
    {
        try
        {
            return session.Atomically(() =>
            {
                work();
                return true;
            });
        }
        catch (EngineException error) when (error.Kind is ErrorKind.DatabaseCorrupt or ErrorKind.InvalidSchema)
        {
            return false;
        }
    }

    /// <summary>Leaves the commits after the last gap.</summary>
    private void KeepLog(long last)
    {
        var log = CommitLog.Require(plain);
        if (
            !CommitLog.IsUsable(plain)
            || plain.RequireInternal(HistoryState.Name).Schema.PrimaryKey is null
            || log.Committed.Last < Math.Max(0, last)
        )
            throw InternalTables.Damage("its last commits or its keys are lost");
        Commit first = log.Last!;
        foreach (Commit commit in log.Within(log.Committed, newestFirst: true))
        {
            if (commit.Id == first.Id - 1 && commit.Time < first.Time)
                first = commit;
        }

        log.RemoveBefore(plain, first.Id);
        if (plain.OpenInternal(CommitNotes.Name) is { Schema.PrimaryKey: null } notes)
            plain.Drop(notes.Schema);
    }

    private void Mend(TableSchema table)
    {
        RecoveredTable report = ReportOf(table);
        var log = CommitLog.Require(plain);
        if (!_states.Exists(state => state.TableId == table.Definition.Id))
            RestoreState(table, log);

        // A table between two primary keys has a history that cannot be checked until it has one again.
        if (table.PrimaryKey is null && reports.TrueForAll(each => each.Lost == 0) && report.Problems.Count == 0)
            return;
        var history = new TableHistory(plain.Open(table));
        if (!history.State.Key.SequenceEqual(TableHistory.RequireKey(table).Columns))
            throw InternalTables.Damage("it goes by another key than its table");
        if (
            report.LostKeys.Count > 0
            && new Eraser(history, new(history.State.Key, report.LostKeys), areLost: true) is { Records: > 0 } eraser
        )
        {
            eraser.Erase(session);
            report.Problems.Add("The history no longer has the lost records.");
        }

        long lastBad = HistoryCheck.Mismatches(history).Append(log.First!.Id > history.State.Since ? log.First.Id : -1).Max();
        if (lastBad < 0)
            return;
        Pruning.DiscardThrough(plain, history.State, lastBad);
        report.Problems.Add(
            $"The history was damaged, and now begins with commit {lastBad} of {Dating.Show(log.RequireId(lastBad).Time)}."
        );
        _hasChanged = true;
    }

    /// <summary>The table is known as far back as its earliest entry.</summary>
    private void RestoreState(TableSchema table, CommitLog log)
    {
        var entries = EntryTable.Of(plain, table);
        long first =
            entries.Table.Rows(entries.Earliest(Filter.True)).Select(row => row[0] as long?).FirstOrDefault() ?? log.Committed.Last;
        new HistoryState(table.Definition.Id, KeepDays: 0, first, first, log.Committed.Last, TableHistory.RequireKey(table).Columns).Save(
            plain
        );
        ReportOf(table)
            .Problems.Add("It is no longer known how long the history is kept. It is kept for ever until Enable-RdbHistory -KeepDays.");
        _hasChanged = true;
    }

    private void BeginAllAnew(List<TableSchema> own, long firstCommit)
    {
        List<TableSchema> tracked =
        [
            .. plain
                .Schemas.UserTables()
                .Where(table => !own.Exists(table.IsSameAs) && (table.Definition.Role == TableRole.Tracked || StateOf(table) is not null)),
        ];
        own.ForEach(plain.Drop);
        tracked.ForEach(Untrack);
        if (tracked.Count > 0)
            session.BeginLog(firstCommit);
        tracked.ForEach(BeginAnew);
        foreach (
            RecoveredTable report in reports.Where(report =>
                own.Count > 0 && _states.Count == 0 && report is { IsNameLost: true, IsInternal: false }
            )
        )
            report.Problems.Add("If the table kept history, that is lost. Enable-RdbHistory begins a new one.");
    }

    private void Untrack(TableSchema table) => plain.Alter(table, table.Definition with { Role = TableRole.User });

    private void BeginAnew(TableSchema table)
    {
        _hasChanged = true;
        if (table.PrimaryKey is not null)
            session.EnableHistory(plain.Schemas.Find(table.Definition.Id)!, StateOf(table)?.KeepDays);
        ReportOf(table)
            .Problems.Add(
                table.PrimaryKey is null
                    ? "The history is lost. Once the table has a primary key, Enable-RdbHistory begins a new one."
                    : "The history is lost, and begins anew now."
            );
    }

    /// <summary>Removes what is left of the histories of tables that are lost, or that keep none now.</summary>
    private void DropOrphans(List<TableSchema> own)
    {
        int[] kept = [.. Tracked.Select(table => table.Definition.Id)];
        string[] needed = [CommitLog.Name, CommitNotes.Name, HistoryState.Name, .. kept.Select(EntryTable.NameFor)];
        foreach (TableSchema table in own.Where(table => table.Definition.Role != TableRole.Internal || !needed.Contains(table.Name)))
            plain.Drop(table);
        foreach (HistoryState state in HistoryState.All(plain).Where(state => !kept.Contains(state.TableId)))
        {
            HistoryState.Remove(plain, state.TableId);
            if (plain.Schemas.Find(state.TableId) is { } table && ReportOf(table).IsNameLost)
                BeginAnew(table);
        }
    }

    private HistoryState? StateOf(TableSchema table) => _states.Find(state => state.TableId == table.Definition.Id);

    private RecoveredTable ReportOf(TableSchema table) => reports.Find(report => report.Id == table.Definition.Id)!;
}
