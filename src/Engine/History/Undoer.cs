using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <param name="Force">Goes on though records have changed since, or part of a commit cannot be undone.</param>
/// <param name="KeepsLater">In a changed record, puts back only the columns that the commit changed.</param>
internal readonly record struct UndoOptions(bool Force, bool KeepsLater);

/// <summary>Puts the records of commits back as they were before them: the latest commit first, and each in one set of changes.</summary>
internal sealed class Undoer : IDisposable
{
    private readonly IWriteSession _session;
    private readonly UndoOptions _options;
    private readonly ChangeList _made;
    private readonly List<TableHistory> _tables;

    // What the commits did. It is read once for all of them, since what a commit left is known only from the entries after it.
    private readonly ChangeList _done;
    private ItemReader? _doneInTurn;

    /// <param name="made">Gets the changes that this makes. It should list the newest first.</param>
    public Undoer(IWriteSession session, UndoOptions options, ChangeList made)
    {
        _session = session;
        _options = options;
        _made = made;
        _tables = [.. TableHistory.All(session).OrderBy(history => history.State.TableId)];
        _done = new(session.Scratch, newestFirst: true);
    }

    /// <summary>Gives the writers of each commit, for what they have counted.</summary>
    /// <param name="commits">The latest first.</param>
    public List<IReadOnlyList<ITableWriter>> Undo(List<Commit> commits)
    {
        commits.ForEach(RequireWhole);
        foreach (TableHistory history in _tables.Where(history => commits.Exists(history.HasChangesOf)))
            _done.AddFrom(history, new(commits[^1].Id, commits[0].Id), null);
        _doneInTurn = _done.Read();
        return commits.ConvertAll(Undo);
    }

    public void Dispose() => _done.Dispose();

    private static long CountOf(IChangeSet changes) => changes.Writers.Sum(writer => writer.Updated + writer.Removed);

    private static EngineException Refusal(Commit commit, ErrorKind kind, string cause, string remedy) =>
        new(kind, $"Commit {commit.Id} cannot be undone: {cause}.") { Outcome = Outcomes.NothingChanged, Remedy = remedy };

    private IReadOnlyList<ITableWriter> Undo(Commit commit)
    {
        List<TableHistory> tables = _tables.FindAll(history => history.HasChangesOf(commit));
        List<Versions> versions = [];
        try
        {
            foreach (TableHistory history in tables)
            {
                versions.Add(new(history));
                versions[^1].AddEntries(new(EntryTable.Within(new(commit.Id, commit.Id))), presentUpTo: commit.Id);
            }

            using IChangeSet changes = _session.BeginChanges(
                Blame.Plain,
                listenerFor: table => (_, before, after) => _made.Add(commit.Id, table.Definition.Id, [], before, after)
            );
            for (int i = 0; i < tables.Count; i++)
                Restore(commit, versions[i].Read(), changes.For(tables[i].Schema));
            long meant = CountOf(changes);
            changes.Finish();
            if (CountOf(changes) > meant && !_options.Force)
                throw Refusal(
                    commit,
                    ErrorKind.RecordChanged,
                    "by a foreign key, it would also change or remove "
                        + $"{Wording.Count(CountOf(changes) - meant, "record")} from a later time",
                    "Use -Force to let the key's rule work."
                );
            return changes.Writers;
        }
        finally
        {
            versions.ForEach(each => each.Dispose());
        }
    }

    private void RequireWhole(Commit commit)
    {
        const string UndoTheRest = "Use -Force to undo the rest.";
        List<TableHistory> tables = _tables.FindAll(history => history.HasChangesOf(commit));
        if (tables.TrueForAll(history => commit.TallyOf(history.State.TableId).IsEmpty))
            throw TableHistory.NotAvailable(
                $"The history has no changes of commit {commit.Id}{(commit.Comment is { } comment ? $", {Wording.Quote(comment)}" : "")}.",
                "Get-RdbCommit lists the commits with their changes. Give the id of the one that you mean."
            );
        if (_options.Force)
            return;
        string unrecorded = string.Join(" and ", commit.Unrecorded.Select(name => $"table '{name}'"));
        if (commit.Unrecorded.Length > 0)
            throw Refusal(commit, ErrorKind.HistoryNotAvailable, $"it also changed {unrecorded} without history", UndoTheRest);
        if (commit.Tallies.Any(each => !each.Value.IsEmpty && !tables.Exists(history => history.State.TableId == each.Key)))
            throw Refusal(commit, ErrorKind.HistoryNotAvailable, "it also changed a table whose history of it is gone", UndoTheRest);
    }

    /// <summary>The lines come in the same order as the changes that were done to them.</summary>
    private void Restore(Commit commit, Versions.Reader version, ITableWriter writer)
    {
        var reversal = new Reversal(writer.Schema);
        while (version.NextLine())
        {
            PastChange done = NextDone(commit);
            if (!done.Note.IsEmpty && !_options.Force)
                throw Refusal(
                    commit,
                    ErrorKind.InvalidValue,
                    $"in table '{writer.Schema.Name}', {StoredText.Read(done.Note)}, which was lost when the column's type changed",
                    "Use -Force to put null there."
                );
            version.Step();
            ReadOnlySpan<byte> present = version.Record;
            ReadOnlySpan<byte> wanted = done.Before;
            if (!present.SequenceEqual(done.After))
                wanted = DespiteLaterChanges(commit, done, present, reversal);
            if (present.IsEmpty && !wanted.IsEmpty)
                writer.Insert(wanted, Blame.NoRow);
            else if (!wanted.IsEmpty)
                writer.Update(version.Id, present, wanted, Blame.NoRow);
            else if (!present.IsEmpty)
                writer.Remove(version.Id, present);
        }
    }

    private PastChange NextDone(Commit commit)
    {
        while (_doneInTurn!.Next())
        {
            if (new PastChange(_doneInTurn.Payload).Commit == commit.Id)
                return new(_doneInTurn.Payload);
        }

        throw InternalTables.Damage($"the changes of commit {commit.Id} cannot be read twice alike");
    }

    private ReadOnlySpan<byte> DespiteLaterChanges(Commit commit, PastChange done, ReadOnlySpan<byte> present, Reversal reversal)
    {
        bool isOfColumns = !done.Before.IsEmpty && !done.After.IsEmpty && !present.IsEmpty;
        string? clash = isOfColumns ? reversal.FindClash(done, present) : null;
        if (isOfColumns && _options.KeepsLater && (clash is null || _options.Force))
            return reversal.Apply(done, present);
        if (_options.Force)
            return done.Before;

        string how =
            done.After.IsEmpty ? "been added again since"
            : present.IsEmpty ? "been removed since"
            : _options.KeepsLater && clash is not null ? $"changed since in column '{clash}', which the commit changed too"
            : "changed since";
        throw Refusal(
            commit,
            ErrorKind.RecordChanged,
            $"{reversal.Table.Identify(present.IsEmpty ? done.After : present)} of table '{reversal.Table.Name}' has {how}",
            isOfColumns && clash is null
                ? "The later changes are to other columns. Use -KeepLater to keep them, or -Force to put the whole record back."
                : "Use -Force to put it back all the same."
        );
    }
}
