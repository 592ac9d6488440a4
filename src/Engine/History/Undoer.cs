using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>Puts the records of a commit back as they were before it, in one set of changes.</summary>
/// <param name="force">Goes on though records have changed since, or part of the commit cannot be undone.</param>
/// <param name="made">Gets the changes that this makes.</param>
internal sealed class Undoer(IWriteSession session, Commit commit, bool force, ChangeList made)
{
    /// <summary>Returns the writers, for what they have counted.</summary>
    public IReadOnlyList<ITableWriter> Undo()
    {
        List<TableHistory> tables = TableHistory.All(session).FindAll(history => history.HasChangesOf(commit));
        RequireWhole(tables);
        var versions = new List<Versions>();
        try
        {
            foreach (TableHistory history in tables)
            {
                TableHistory.RequireKey(history.Schema);
                versions.Add(new(history));
                versions[^1].AddEntries(new(EntryTable.Within(CommitRange.From(commit.Id))), presentUpTo: commit.Id);
            }

            using IChangeSet changes = session.BeginChanges(Blame.Plain, listenerFor: Listen);
            for (int i = 0; i < tables.Count; i++)
                Restore(versions[i].Read(), changes.For(tables[i].Schema));
            long meant = CountOf(changes);
            changes.Finish();
            if (CountOf(changes) > meant && !force)
                throw Refusal(
                    ErrorKind.RecordChanged,
                    "by a foreign key, it would also change or remove "
                        + $"{Wording.Count(CountOf(changes) - meant, "record")} from a later time",
                    "to let the key's rule work"
                );
            return changes.Writers;
        }
        finally
        {
            versions.ForEach(each => each.Dispose());
        }
    }

    private static long CountOf(IChangeSet changes) => changes.Writers.Sum(writer => writer.Updated + writer.Removed);

    /// <summary>Later commits are undone first, and so are listed first.</summary>
    private ChangeListener Listen(TableSchema table) =>
        (_, before, after) => made.Add(long.MaxValue - commit.Id, table.Definition.Id, [], before, after);

    private void RequireWhole(List<TableHistory> tables)
    {
        if (tables.Count == 0)
            throw TableHistory.NotAvailable($"The history has no changes of commit {commit.Id}.", "Get-RdbCommit lists those that it has.");
        if (force)
            return;
        if (commit.Unrecorded.Length > 0)
            throw Refusal(
                ErrorKind.HistoryNotAvailable,
                $"it also changed {string.Join(" and ", commit.Unrecorded.Select(name => $"table '{name}'"))} without history",
                "to undo the rest"
            );
        if (tables.Count < commit.Tallies.Count)
            throw Refusal(ErrorKind.HistoryNotAvailable, "it also changed a table whose history of it is gone", "to undo the rest");
    }

    private void Restore(Versions.Reader version, ITableWriter writer)
    {
        ByteBuffer before = new();
        ByteBuffer after = new();
        while (version.NextLine())
        {
            if (version.Commit != commit.Id)
                continue;
            before.Set(version.Record);
            if (!version.Note.IsEmpty && !force)
                throw Refusal(
                    ErrorKind.InvalidValue,
                    $"in table '{writer.Schema.Name}', {StoredText.Read(version.Note)}, which the column's type cannot hold now",
                    "to put null there"
                );
            version.Step();
            after.Set(version.Record);
            while (version.IsInLine && version.Commit != Versions.Present)
                version.Step();

            ReadOnlySpan<byte> present = version.Record;
            if (!force && !present.SequenceEqual(after.Span))
                throw ChangedSince(
                    writer.Schema,
                    present.IsEmpty ? after.Span : present,
                    after.Length == 0 ? "been added again"
                        : present.IsEmpty ? "been removed"
                        : "changed"
                );
            if (present.IsEmpty && before.Length > 0)
                writer.Insert(before.Span, Blame.NoRow);
            else if (before.Length > 0)
                writer.Update(version.Id, present, before.Span, Blame.NoRow);
            else if (!present.IsEmpty)
                writer.Remove(version.Id, present);
        }
    }

    private EngineException ChangedSince(TableSchema table, ReadOnlySpan<byte> record, string how) =>
        Refusal(
            ErrorKind.RecordChanged,
            $"{table.Identify(record)} of table '{table.Name}' has {how} since",
            "to put it back all the same"
        );

    private EngineException Refusal(ErrorKind kind, string cause, string effectOfForce) =>
        new(kind, $"Commit {commit.Id} cannot be undone: {cause}.")
        {
            Outcome = Outcomes.NothingChanged,
            Remedy = $"Use -Force {effectOfForce}.",
        };
}
