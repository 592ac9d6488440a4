using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Applies the differences that were found, and makes sure that foreign keys do no more than was asked for.</summary>
internal static class Syncer
{
    /// <summary>Makes or widens the table as the options say. Null if there is none, and the input has no columns to make one of.</summary>
    /// <param name="key">Becomes the primary key of a new table.</param>
    public static FittedTable? PrepareTable(IWriteSession session, RowSource input, LoadOptions options, string[]? key)
    {
        TableSchema? existing = Loader.FindTarget(session.Schemas, options);
        if (existing is null && input.Columns.Count == 0)
            return null;
        if (existing is null && key is null)
            throw new EngineException(ErrorKind.InvalidSchema, $"To make table '{options.Table}', give -Key. It becomes the primary key.")
            {
                Table = options.Table,
            };

        FittedTable table = TableFitter.Fit(session, existing, input, options with { PrimaryKey = key });
        table.Inference?.Warn();
        return table;
    }

    /// <summary>For a sync that removes what the input lacks.</summary>
    public static void RequireInput(Differ differ, string table)
    {
        if (differ.InputRows == 0)
            throw new EngineException(
                ErrorKind.InvalidValue,
                $"The input has no rows, as after a failed export, so -RemoveMissing would empty table '{table}'."
            )
            {
                Table = table,
                Outcome = Outcomes.NothingChanged,
                Remedy = "Use -Force if that is meant.",
            };
    }

    /// <summary>For the same: an export that was cut short looks just like one whose records have gone.</summary>
    /// <param name="limit">Without one, there is only a warning when most records go.</param>
    public static void GuardRemovals(Differ differ, RemovalLimit? limit, Warnings warnings)
    {
        const int FewestToWarnOf = 20;
        const string Remedy = "The input may have been cut short.";
        string table = differ.Schema.Name;
        if (limit is not null)
            limit.Require(table, differ.Missing, () => differ.Covered, Remedy);
        else if (differ.InputRows > 0 && differ.Covered >= FewestToWarnOf && differ.Missing * 2 > differ.Covered)
            warnings.Say(
                $"Table '{table}': -RemoveMissing removes {Wording.Count(differ.Missing, "record")}, which is over half of those that "
                    + $"were compared. {Remedy} To have such a sync fail, give a limit such as -MaxRemoved '10%'; "
                    + "to allow it without this warning, give -MaxRemoved '100%'."
            );
    }

    /// <param name="stored">Takes each record as it ends up, in the order of the added and changed differences.</param>
    public static void Apply(IWriteSession session, Differ differ, bool removeMissing, RecordSpool? stored)
    {
        using IChangeSet changes = session.BeginChanges(differ.Blame);
        ITableWriter writer = changes.For(differ.Schema);
        ItemReader items = differ.Differences();
        while (items.Next())
            Write(new(items.Payload), writer, removeMissing, stored);
        long updated = writer.Updated;
        long removed = writer.Removed;
        try
        {
            changes.Finish();
        }
        catch (EngineException error) when (error.Kind == ErrorKind.DuplicateKey)
        {
            // The usual remedy names a parameter that only loads have.
            Fault fault = error.Fault with
            {
                Remedy = "Give one of the two another value there.",
            };
            if (differ.Request.Scope != Filter.True)
                fault = fault.Advising("The record with that key may lie outside -Where; if it has moved, change or remove it first.");
            throw fault.ToError();
        }

        if (writer.Removed > removed)
            throw Overreach(
                differ.Schema,
                $"remove {Wording.Count(writer.Removed - removed, "record")} that should stay",
                "Correct the references in the input."
            );
        if (writer.Updated > updated)
        {
            throw Overreach(
                differ.Schema,
                $"set a reference to null in {Wording.Count(writer.Updated - updated, "record")} "
                    + "that should stay as the input or the table has it",
                "Correct the references in the input, or change those records first."
            );
        }
    }

    private static void Write(Difference difference, ITableWriter writer, bool removeMissing, RecordSpool? stored)
    {
        if (difference.Kind == ChangeKind.Missing)
        {
            if (removeMissing)
                writer.Remove(difference.Id, difference.Before);
            return;
        }

        ReadOnlySpan<byte> after = writer.Numbered(difference.After);
        RecordId id = difference.Id;
        if (difference.Kind == ChangeKind.Added)
            id = writer.Insert(after, difference.Row);
        else
            writer.Update(id, difference.Before, after, difference.Row);
        stored?.Add(id, after);
    }

    private static EngineException Overreach(TableSchema schema, string effect, string remedy) =>
        new(ErrorKind.ConstraintViolation, $"removing the missing records would, by a foreign key, also {effect}.")
        {
            Place = ErrorPlace.InTable(schema.Name),
            Outcome = Outcomes.NothingChanged,
            Remedy = remedy,
        };
}
