namespace PSRecordDb.Postgres;

/// <summary>Brings a table on the server from one definition to another.</summary>
internal sealed class Alteration(PostgresSession session, SqlTable before, TableDefinition definition)
{
    private readonly Transaction _transaction = session.Transaction;
    private readonly SqlTable _after = SqlTable.Unchecked(session.Transaction, new(definition));
    private readonly DefinitionChange _change = new(before.Schema.Definition, definition);

    /// <param name="rewritten">Every record in the new layout, if a column's type changes.</param>
    public TableSchema Apply(RecordStream? rewritten)
    {
        // Version 0.2 heeds no lock on a table's name.
        IEnumerable<int> parents = _change.IndexesToBuild.Select(index => index.Reference?.TableId).OfType<int>();
        foreach (SqlTable table in parents.Select(id => SqlTable.Open(_transaction, session.Schemas.Find(id)!)).Append(before))
            table.LockWhole();
        if (before.Name != _after.Name)
            _transaction.Link.Defer($"ALTER TABLE {before.Name} RENAME TO {Statement.Quote(SqlNames.OfTable(definition))}");
        foreach (IndexDefinition index in _change.IndexesToRemove)
            _transaction.Link.Defer(_after.Indexes.Removing(index));
        ChangeColumns();

        IndexDefinition[] built = _change.IndexesToBuild;
        SqlColumn[] keys = Array.ConvertAll(built, SqlColumn.KeyOf);
        Array.ForEach(keys, key => AlterTable($"ADD COLUMN IF NOT EXISTS {key.Declaration}"));
        if (rewritten is not null || keys.Length > 0)
            Rewrite(rewritten, [.. keys, .. _change.Retyped.SelectMany(id => _after.Parts[_after.Schema.PositionOf(id)])]);
        Array.ForEach(built, Build);

        Catalog.Save(_transaction, definition.Id, definition);
        foreach (Referrer referrer in _change.ForeignKeysToVerify(session.Schemas))
        {
            using var guard = new ForeignKeyGuard(session, referrer);
            guard.VerifyAll(Blame.Plain);
        }

        return session.Schemas.Find(definition.Id)!;
    }

    private void AlterTable(string change) => _transaction.Link.Defer($"ALTER TABLE {_after.Name} {change}");

    private void ChangeColumns()
    {
        foreach (
            SqlColumn gone in before.Parts.Where((_, i) => !_after.Schema.HasColumn(before.Schema.Columns[i].Id)).SelectMany(parts => parts)
        )
            AlterTable($"DROP COLUMN {gone.Quoted}");
        for (int i = 0; i < definition.Columns.Length; i++)
        {
            Column column = definition.Columns[i];
            if (before.Schema.HasColumn(column.Id))
                Change(before.Parts[before.Schema.PositionOf(column.Id)], _after.Parts[i]);
            else
                Add(column, _after.Parts[i]);
        }
    }

    private void Change(SqlColumn[] old, SqlColumn[] parts)
    {
        if (old[0].Name != parts[0].Name)
            AlterTable($"RENAME COLUMN {old[0].Quoted} TO {parts[0].Quoted}");
        if (old[0].Type == parts[0].Type)
            return;
        AlterTable($"ALTER COLUMN {parts[0].Quoted} TYPE {parts[0].Declaration[parts[0].Quoted.Length..]} USING NULL");
        if (old.Length > 1)
            AlterTable($"DROP COLUMN {old[1].Quoted}");
        if (parts.Length > 1)
            AlterTable($"ADD COLUMN {parts[1].Declaration}");
    }

    private void Add(Column column, SqlColumn[] parts)
    {
        Array.ForEach(parts, part => AlterTable($"ADD COLUMN {part.Declaration}"));
        if (column.Fill is null)
            return;
        var fill = new Statement();
        object?[] values = [SqlValues.ToServer(column.Type.Kind, column.Fill, out object? remainder), remainder];
        fill.Text =
            $"UPDATE {_after.Name} SET "
            + $"{string.Join(", ", parts.Select((part, i) => $"{part.Quoted} = {fill.Add(values[i], part.DbType)}"))}";
        _transaction.Link.Defer(fill);
        SettleKeys();
    }

    private void Rewrite(RecordStream? rewritten, SqlColumn[] columns)
    {
        var reader = new RowReader(_after);
        using (RecordStream records = rewritten ?? new CursorStream(_transaction, $"SELECT {reader.List} FROM {_after.Name}", reader))
        {
            var updater = new RowUpdater(_transaction.Link, _after);
            updater.Choose(columns);
            while (records.Next())
                updater.Add(records.Id, records.Record);
            updater.Flush();
        }

        SettleKeys();
    }

    /// <summary>The server alters no table while a check of its keys is pending.</summary>
    private void SettleKeys() => _transaction.Link.Run(SqlIndexes.JudgingKeys);

    private void Build(IndexDefinition index)
    {
        if (index.IsUnique && _after.FindRepeatedKey(index) is { } record)
            throw Blame.Plain.For(KeyFaults.Duplicate(_after.Schema, index, record, null), _after.Schema, Blame.NoRow);
        _transaction.Link.Defer(_after.Indexes.Building(index));
    }
}
