using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Applies the differences that were found, and makes sure that foreign keys do no more than was asked for.</summary>
/// <param name="keepsRecords">Fills <see cref="Stored"/>.</param>
internal sealed class DifferenceWriter(IWriteSession session, Differ differ, bool removesMissing, bool keepsRecords) : IDisposable
{
    /// <summary>Each record as it ends up, in the order of the added and changed differences.</summary>
    public RecordSpool Stored { get; private set; } = new(session.Scratch);

    public void Apply(LoadOptions options)
    {
        if (!options.SkipInvalid)
        {
            Write(foresight: null);
            return;
        }

        // Rows are judged one by one only after a failure, since that cannot see that two of them swap a unique value.
        try
        {
            session.Atomically(() => Write(foresight: null));
        }
        catch (EngineException error) when (error.Kind is ErrorKind.DuplicateKey or ErrorKind.ConstraintViolation)
        {
            while (!TryWriteGoodRows(options)) { }
        }
    }

    public void Dispose() => Stored.Dispose();

    /// <summary>False if rows have turned out to refer to missing rows of their own table. The next try goes without them.</summary>
    private bool TryWriteGoodRows(LoadOptions options)
    {
        Dictionary<long, IndexDefinition> orphans = [];
        try
        {
            return session.Atomically(() => Write(new(session, differ.Schema, options), orphans));
        }
        catch (StartOver)
        {
            for (DifferenceReader items = differ.Differences(); items.Next();)
            {
                Difference difference = items.Current;
                if (orphans.TryGetValue(difference.Row, out IndexDefinition? key))
                    differ.Withdraw(
                        difference.Kind,
                        difference.Row,
                        KeyFaults.Orphan(new(differ.Schema, key), differ.Schema, difference.After)
                    );
            }

            return false;
        }
    }

    private bool Write(Foresight? foresight, Dictionary<long, IndexDefinition>? orphans = null)
    {
        Stored.Dispose();
        Stored = new(session.Scratch);
        using IChangeSet changes = session.BeginChanges(differ.Blame, isFetchedFrom: foresight is not null);
        ITableWriter writer = changes.For(differ.Schema);
        List<byte[]> waiting = [];
        for (DifferenceReader items = differ.Differences(); items.Next();)
        {
            if (foresight is null || items.Current.Kind == ChangeKind.Missing)
            {
                WriteOne(items.Current, writer, null);
                continue;
            }

            waiting.Add(items.Payload.ToArray());
            if (waiting.Count == KeyBatch.Size)
                WriteJudged(waiting, writer, foresight);
        }

        if (foresight is not null)
            WriteJudged(waiting, writer, foresight);
        Finish(changes, writer, orphans);
        return true;
    }

    private void WriteJudged(List<byte[]> waiting, ITableWriter writer, Foresight foresight)
    {
        waiting.ForEach(payload => foresight.Want(new Difference(payload).After));
        foresight.FetchWanted();
        waiting.ForEach(payload => WriteOne(new(payload), writer, foresight));
        waiting.Clear();
        foresight.Clear();
    }

    private void WriteOne(Difference difference, ITableWriter writer, Foresight? foresight)
    {
        if (difference.Kind == ChangeKind.Missing)
        {
            if (removesMissing)
                writer.Remove(difference.Id, difference.Before);
            return;
        }

        ReadOnlySpan<byte> after = writer.Numbered(difference.After);
        RecordId? replaced = difference.Kind == ChangeKind.Added ? null : difference.Id;
        if (foresight?.Judge(after, replaced, hasNewNumber: !after.SequenceEqual(difference.After)) is { } fault)
        {
            differ.Withdraw(difference.Kind, difference.Row, fault.Kind == ErrorKind.DuplicateKey ? ForSync(fault) : fault);
            return;
        }

        RecordId id = replaced ?? writer.Insert(after, difference.Row);
        if (replaced is not null)
            writer.Update(id, difference.Before, after, difference.Row);
        foresight?.NoteWrite(id, difference.Before, after);
        if (keepsRecords)
            Stored.Add(id, after);
    }

    private void Finish(IChangeSet changes, ITableWriter writer, Dictionary<long, IndexDefinition>? orphans)
    {
        long updated = writer.Updated;
        long removed = writer.Removed;
        try
        {
            changes.Finish(orphans is null ? null : (row, key) => orphans[row] = key);
        }
        catch (EngineException error) when (error.Kind == ErrorKind.DuplicateKey)
        {
            throw ForSync(error.Fault).ToError();
        }

        if (orphans?.Count > 0)
            throw new StartOver();
        if (writer.Removed > removed)
            throw Overreach(
                $"remove {Wording.Count(writer.Removed - removed, "record")} that should stay",
                "Correct the references in the input."
            );
        if (writer.Updated > updated)
        {
            throw Overreach(
                $"set a reference to null in {Wording.Count(writer.Updated - updated, "record")} "
                    + "that should stay as the input or the table has it",
                "Correct the references in the input, or change those records first."
            );
        }
    }

    /// <summary>The usual remedy for a duplicate key names a parameter that only loads have.</summary>
    private Fault ForSync(Fault duplicate)
    {
        Fault fault = duplicate with { Remedy = "Give one of the two another value there." };
        return differ.Request.Scope == Filter.True
            ? fault
            : fault.Advising("The record with that key may lie outside -Where; if it has moved, change or remove it first.");
    }

    private EngineException Overreach(string effect, string remedy) =>
        new(ErrorKind.ConstraintViolation, $"removing the missing records would, by a foreign key, also {effect}.")
        {
            Place = ErrorPlace.InTable(differ.Schema.Name),
            Outcome = Outcomes.NothingChanged,
            Remedy = remedy,
        };
}
