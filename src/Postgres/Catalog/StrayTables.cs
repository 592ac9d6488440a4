namespace PSRecordDb.Postgres;

/// <summary>Tables that have this module's trigger and are not in its catalog, as after an older dump was restored over them.</summary>
internal static class StrayTables
{
    public static List<string> Find(Transaction transaction)
    {
        List<string> names = [];
        transaction.Link.Run(
            Statement
                .With(
                    "SELECT relname::text FROM pg_trigger JOIN pg_class ON pg_class.oid = tgrelid "
                        + "WHERE tgfoid = to_regproc($1) AND relnamespace = to_regnamespace($2) ORDER BY 1",
                    transaction.Names.Guard,
                    transaction.Names.Schema
                )
                .Reading(row => names.Add(row.GetString(0)))
        );
        return [.. names.Except(transaction.Catalog.Tables.Select(table => SqlNames.OfTable(table.Definition)))];
    }
}
