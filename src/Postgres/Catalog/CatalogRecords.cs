namespace PSRecordDb.Postgres;

/// <summary>The records of a system table, which are made from the definitions. Their ids hold until one of those changes.</summary>
internal sealed class CatalogRecords : FetchStream
{
    private readonly RecordId[] _ids;
    private readonly Dictionary<RecordId, byte[]> _records = [];
    private int _at = -1;

    /// <param name="sought">Null for all.</param>
    public CatalogRecords(PostgresSession session, TableSchema table, IReadOnlyList<RecordId>? sought = null)
    {
        Transaction transaction = session.Transaction;
        var builder = new RecordBuilder(table.Layout);
        int stamp = (int)transaction.Catalog.Cookie ^ table.Definition.Id;
        foreach (TableDefinition described in session.Schemas.Tables.Select(each => each.Definition))
        {
            foreach (object?[] row in SystemTables.RowsOf(described, table, transaction.Names.Table(described)))
                _records[new(Place.FromOrdinal(_records.Count), stamp)] = builder.Build(row).ToArray();
        }

        _ids = [.. sought ?? (IEnumerable<RecordId>)_records.Keys];
    }

    public int Count => _records.Count;

    public override ReadOnlySpan<byte> Record => _records[Id];

    public override RecordId Id => _ids[_at];

    public override int Answers => _at;

    public override bool Next()
    {
        while (++_at < _ids.Length)
        {
            if (_records.ContainsKey(Id))
                return true;
        }

        return false;
    }
}
