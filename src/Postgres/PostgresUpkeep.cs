namespace PSRecordDb.Postgres;

/// <summary>
/// The server keeps its own pages and backups. What is left to check is that the rows are as this module would have written
/// them.
/// </summary>
internal sealed class PostgresUpkeep(PostgresSession session) : IUpkeep
{
    private readonly Transaction _transaction = session.Transaction;

    public TableFigures Measure(TableSchema table)
    {
        // As a step of its own, so that a table which is damaged or forbidden leaves the others readable.
        return _transaction.Atomically(() =>
        {
            string name = table.Definition.IsOfCatalog ? _transaction.Names.Definitions : SqlTable.Open(_transaction, table).Name;
            _transaction.Link.Defer(new Statement($"SELECT FROM {name} LIMIT 0").IgnoringRows());
            long pages = _transaction.Link.Scalar<long>(
                Statement.With("SELECT pg_total_relation_size($1::regclass) / current_setting('block_size')::int", name)
            );
            return new TableFigures(name, pages, 0, 0, 0);
        });
    }

    public PageView ViewPage(TableSchema table, int number) =>
        throw Unsupported("has no pages of this module's", "The extension pageinspect shows its own.");

    public void CopyTo(IStore target, Waiter waiter) =>
        throw Unsupported("is not backed up by this module", "Use pg_dump, or Copy-RdbTable for the tables without their history.");

    /// <summary>The server gives back room by itself.</summary>
    public void Compact()
    {
        foreach (TableSchema table in _transaction.Catalog.Tables)
        {
            _transaction.Link.Defer($"ANALYZE {SqlTable.Open(_transaction, table).Name}");
            Catalog.Save(_transaction, table.Definition.Id, table.Definition.Rewritten());
        }
    }

    public List<string> Check()
    {
        List<string> problems = [];
        foreach (TableSchema table in _transaction.Catalog.Tables)
        {
            try
            {
                _transaction.Atomically(() => CheckTable(SqlTable.Open(_transaction, table)));
            }
            catch (EngineException error) when (error.Kind is ErrorKind.DatabaseCorrupt or ErrorKind.ConstraintViolation)
            {
                const string Remedy = "Another tool has changed the table. Undo that there, or restore the schema with pg_restore.";
                problems.Add($"Table '{table.Name}': {(error.Fault.Remedy is null ? error.WithRemedy(Remedy) : error).Message}");
            }
        }

        return
        [
            .. problems,
            .. StrayTables
                .Find(_transaction)
                .Select(name =>
                    $"The server has a table '{name}' that the catalog lacks, as after a restore over a newer database. Drop it there."
                ),
        ];
    }

    private bool CheckTable(SqlTable table)
    {
        TableSchema schema = table.Schema;
        var rules = new RowRules(schema, session.Wildcards);
        var reader = new RowReader(table);
        string keys = string.Concat(table.KeyColumns.Select(column => ", " + column.Quoted));
        _transaction.Link.Run(new Statement($"SELECT {reader.List}{keys} FROM {table.Name}").Reading(CheckRow));
        foreach (IndexDefinition index in schema.Definition.Indexes.Where(index => index.IsUnique))
        {
            // The server checks our unique keys with triggers, which an administrator can switch off.
            if (table.FindRepeatedKey(index) is { } record)
                throw new EngineException(
                    ErrorKind.DatabaseCorrupt,
                    $"{schema.Show(index.Columns, record)} occurs twice in '{index.Name}'."
                )
                {
                    Remedy = "Find the two with Get-RdbRecord -Where, and pipe one of them to Remove-RdbRecord.",
                };
        }

        foreach (IndexDefinition index in schema.Definition.Indexes.Where(index => index.Reference is not null))
        {
            using var guard = new ForeignKeyGuard(session, new(schema, index));
            guard.VerifyAll(new(null, null));
        }

        return true;

        void CheckRow(NpgsqlDataReader row)
        {
            ReadOnlySpan<byte> record = reader.RecordOf(row);
            Fault? fault = rules.Judge(record);
            for (int i = 0, at = row.FieldCount - table.KeyColumns.Length; at < row.FieldCount; i++, at++)
            {
                if (!table.StoredKeyOf(i, reader.IdOf(row), record).AsSpan().SequenceEqual(row.GetValue(at) as byte[]))
                    fault ??= new(ErrorKind.DatabaseCorrupt, $"index '{schema.Definition.Indexes[i].Name}' disagrees with it.");
            }

            if (fault is not null)
                throw fault.At(new() { Part = schema.Identify(record) }).ToError();
        }
    }

    private EngineException Unsupported(string problem, string remedy) =>
        new(ErrorKind.NotSupported, $"'{_transaction.Store.Location}' is on a server, and {problem}.") { Remedy = remedy };
}
