namespace PSRecordDb.Postgres;

/// <summary>A lookup in one statement, which also shares the gate and makes sure of the definition that was assumed.</summary>
internal sealed class GlanceSession(Transaction transaction) : PostgresSession(transaction)
{
    /// <summary>It has no limit for locks on the server, so longer waits are left to an ordinary session.</summary>
    public const int MostSeconds = 1;

    public override FetchStream FetchByKey(TableSchema table, IndexDefinition uniqueKey, KeyBatch keys)
    {
        var assumed = SqlTable.Unchecked(Transaction, table);
        var column = SqlColumn.KeyOf(uniqueKey);
        object?[] sought = KeysIn(keys, uniqueKey);
        var found = new BatchFetch(Scratch, assumed, sought);
        Link link = Transaction.Link;

        // It is put back only after a success.
        bool isDirect = Transaction.Store.DirectProcesses.TryRemove(link.ProcessId, out long? preparedFor);
        if (isDirect && preparedFor != Transaction.Catalog.Cookie)
            link.ForgetPrepared();
        var statement = new Statement { MostSeconds = MostSeconds, IsPrepared = isDirect };
        string index = statement.Add($"{Transaction.Names.Schema}.{SqlNames.OfIndex(table.Definition.Id, uniqueKey)}", NpgsqlDbType.Text);

        // The server locks in the order of FROM, and one who waits for the table must not hold the gate.
        statement.Text =
            $"SELECT {BatchFetch.ListOf(assumed, column)}, pg_backend_pid(), _rdb_version, _rdb_cookie, "
            + $"current_setting('transaction_isolation'), to_regclass({index}), "
            + $"(NULL::{assumed.Name}).* FROM {assumed.Name} "
            + $"RIGHT JOIN {Transaction.Names.Gate} AS _rdb_gate(_rdb_version, _rdb_database, _rdb_cookie, _rdb_next) "
            + $"ON {BatchFetch.Condition(statement, column, sought)}";
        int? process = null;
        link.Run(statement.Reading(Take));
        if ((process ?? throw DefinitionCodec.Nonsense()) == link.ProcessId)
            Transaction.Store.DirectProcesses[link.ProcessId] = isDirect ? Transaction.Catalog.Cookie : null;
        return found;

        void Take(NpgsqlDataReader row)
        {
            if (process is null)
                RequireAsAssumed(assumed, row, found.FieldCount + 1);
            process = row.GetInt32(found.FieldCount);
            if (!row.IsDBNull(0))
                found.Take(row);
        }
    }

    /// <summary>A result's description tells the table's columns, at a small part of the cost of asking pg_attribute.</summary>
    private static bool HasColumnsOf(SqlTable table, NpgsqlDataReader row, int first)
    {
        var types = table.Columns.ToDictionary(column => column.Name, column => column.Type);
        for (int i = first; i < row.FieldCount; i++)
        {
            if (types.Remove(row.GetName(i), out string? type) ? type != row.GetDataTypeName(i) : !SqlNames.IsOfKey(row.GetName(i)))
                return false;
        }

        return types.Count == 0;
    }

    private void RequireAsAssumed(SqlTable table, NpgsqlDataReader row, int first)
    {
        // At any higher level the snapshot could be older than a change of the table that the request has waited for.
        (int, long, string) assumed = (Catalog.Version, Transaction.Catalog.Cookie, "read committed");
        bool isCurrent = (row.GetInt32(first), row.GetInt64(first + 1), row.GetString(first + 2)) == assumed;
        if (!isCurrent || row.IsDBNull(first + 3) || !HasColumnsOf(table, row, first + 4))
            throw new EngineException(ErrorKind.InvalidSchema, $"Table '{table.Schema.Name}' is not as it was last seen.");
    }
}
