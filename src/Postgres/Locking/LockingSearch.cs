namespace PSRecordDb.Postgres;

/// <summary>A writer's query. It locks the rows that it finds, and notes which other rows would change its answer.</summary>
internal sealed class LockingSearch(SqlTable table, SqlQuery select, Query query)
{
    private readonly HashSet<long> _found = [];
    private object[] _lastInOrder = [];

    public RecordStream Run(RowReader reader)
    {
        if (query.SkipsLocked && select.IsCut)
            return TakeFree(reader);
        Statement condition = select.Statement.Copy(select.Condition);
        string terms = select.IsCut ? string.Concat(select.Order.Select(term => $", {term.Sql}")) : "";
        select.Statement.Text = select.Selecting(reader.List + terms + LockingRead.Version);
        RecordSpool records = new LockingRead(table, select.Statement, RowLock.Whole) { IsPick = select.IsCut }.Run(
            () =>
            {
                _found.Clear();
                return new RecordSpool(table.Transaction.Scratch);
            },
            (spool, row) =>
            {
                spool.Add(reader.IdOf(row), reader.RecordOf(row));
                Searches.Collect(_found, row.GetInt64(0));
                if (select.IsCut && spool.Count == query.Wanted)
                    _lastInOrder = [.. select.Order.Select((_, i) => row.GetValue(reader.FieldCount + i))];
            }
        );

        // With all the rows that it wanted, only one that comes before the last of them matters.
        if (select.IsCut && records.Count == query.Wanted)
            condition.Text += $" AND {ComesBefore(condition, 0)}";
        if (records.Count != 1 || !HasOneCandidate())
            table.Searches.Add(condition, _found, records.Count);
        return records.ReadOnce();
    }

    /// <summary>Any free rows will do, so no row that others commit can make the answer wrong.</summary>
    private RecordStream TakeFree(RowReader reader)
    {
        select.Statement.Text = $"{select.Selecting(reader.List)} FOR NO KEY UPDATE SKIP LOCKED";
        return new LockingRead(table, select.Statement, RowLock.None).Records(reader);
    }

    private string ComesBefore(Statement statement, int term)
    {
        if (term == _lastInOrder.Length)
            return "FALSE";
        (string sql, bool descending) = select.Order[term];
        if (_lastInOrder[term] is DBNull)
            return ComesBefore(statement, term + 1);
        statement.Parameters.Add(new() { Value = _lastInOrder[term] });
        string last = "$" + Statement.Number(statement.Parameters.Count);
        return $"(({sql}) {(descending ? ">" : "<")} {last} OR ({sql}) = {last} AND {ComesBefore(statement, term + 1)})";
    }

    /// <summary>The filter names a whole unique key.</summary>
    private bool HasOneCandidate()
    {
        Filter.Comparison[] named =
        [
            .. (query.Filter is Filter.All all ? all.Items : [query.Filter])
                .OfType<Filter.Comparison>()
                .Where(test => test is { Relation: Relation.Equal, WhenNull: false, Value: int or long or string or Guid }),
        ];
        return Array.Exists(
            table.Schema.Definition.Indexes,
            index =>
                index.IsUnique
                && Array.TrueForAll(
                    index.Columns,
                    column => Array.Exists(named, test => test.Column == column.Id && (test.CaseSensitive || !column.CaseSensitive))
                )
        );
    }
}
