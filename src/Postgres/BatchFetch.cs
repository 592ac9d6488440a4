namespace PSRecordDb.Postgres;

/// <summary>The records of a batch of keys or ids, from one request, in the order that they were asked for.</summary>
internal sealed class BatchFetch : FetchStream
{
    private readonly Sorter _answers;
    private readonly ItemReader _items;

    /// <param name="column">Holds what is sought.</param>
    /// <param name="sought">Null for one that nothing can answer.</param>
    public BatchFetch(Transaction transaction, SqlTable table, SqlColumn column, object?[] sought)
    {
        var reader = new RowReader(table);
        var statement = new Statement();
        ILookup<string, int> askers = Enumerable
            .Range(0, sought.Length)
            .Where(i => sought[i] is not null)
            .ToLookup(i => TextOf(sought[i]!));
        HashSet<string> answered = [];
        ByteBuffer key = new();
        ByteBuffer payload = new();
        _answers = new(transaction.Scratch);
        string values = statement.Add(RowUpdater.ArrayOf(column, [.. sought.OfType<object>()]), column.DbType | NpgsqlDbType.Array);
        statement.Text =
            $"SELECT {reader.List}, {column.Quoted} FROM {table.Name} WHERE {column.Quoted} = ANY({values}) ORDER BY 1{table.Locking}";
        transaction.Link.Run(statement.Reading(Take));
        _items = _answers.Sort();

        void Take(NpgsqlDataReader row)
        {
            string found = TextOf(row.GetValue(row.FieldCount - 1));
            if (!answered.Add(found))
                return;
            reader.IdOf(row).Write(payload.Clear().Extend(RecordId.Size));
            payload.Add(reader.RecordOf(row));
            foreach (int asker in askers[found])
            {
                key.Clear().AddSortable((ulong)asker);
                _answers.Add(key.Span, payload.Span);
            }
        }
    }

    public override ReadOnlySpan<byte> Record => _items.Payload[RecordId.Size..];

    public override RecordId Id => RecordId.Read(_items.Payload);

    public override int Answers => (int)System.Buffers.Binary.BinaryPrimitives.ReadInt64BigEndian(_items.Key);

    public override bool Next() => _items.Next();

    public override void Dispose()
    {
        _answers.Dispose();
        base.Dispose();
    }

    private static string TextOf(object value) => value is byte[] key ? Convert.ToBase64String(key) : Statement.Number((long)value);
}
