using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Changes;

/// <summary>The steps of a sync before and after its comparison: readying the table, and guarding against bad input.</summary>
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
}
