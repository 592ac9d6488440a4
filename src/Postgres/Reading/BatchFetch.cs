namespace PSRecordDb.Postgres;

/// <summary>The records of a batch of keys or ids, from one request, in the order that they were asked for.</summary>
internal sealed class BatchFetch : FetchStream
{
    private readonly RowReader _reader;

    private readonly int _keyOrdinal;

    private readonly ILookup<string, int> _askers;
    private readonly HashSet<string> _answered = [];
    private readonly ByteBuffer _key = new();
    private readonly ByteBuffer _payload = new();
    private readonly Sorter _answers;
    private ItemReader? _items;

    /// <param name="sought">Null for one that nothing can answer.</param>
    public BatchFetch(Scratch scratch, SqlTable table, object?[] sought)
    {
        _reader = new(table);

        _keyOrdinal = _reader.FieldCount;

        _askers = Enumerable.Range(0, sought.Length).Where(i => sought[i] is not null).ToLookup(i => TextOf(sought[i]!));
        _answers = new(scratch);
    }

    public int FieldCount => _keyOrdinal + 1;

    public override ReadOnlySpan<byte> Record => _items!.Payload[RecordId.Size..];

    public override RecordId Id => RecordId.Read(_items!.Payload);

    public override int Answers => (int)System.Buffers.Binary.BinaryPrimitives.ReadInt64BigEndian(_items!.Key);

    /// <summary>What to select, at the start of each row.</summary>
    /// <param name="column">Holds what is sought.</param>
    public static string ListOf(SqlTable table, SqlColumn column) => $"{new RowReader(table).List}, {column.Quoted}";

    public static string Condition(Statement statement, SqlColumn column, object?[] sought)
    {
        if (sought is [{ } only])
            return $"{column.Quoted} = {statement.Add(only, column.DbType)}";
        Array all = RowUpdater.ArrayOf(column, [.. sought.OfType<object>()]);
        return $"{column.Quoted} = ANY({statement.Add(all, column.DbType | NpgsqlDbType.Array)})";
    }

    /// <summary>Of two rows with one key, the first counts.</summary>
    public void Take(NpgsqlDataReader row)
    {
        string found = TextOf(row.GetValue(_keyOrdinal));
        if (!_answered.Add(found))
            return;
        _reader.IdOf(row).Write(_payload.Clear().Extend(RecordId.Size));
        _payload.Add(_reader.RecordOf(row));
        foreach (int asker in _askers[found])
        {
            _key.Clear().AddSortable((ulong)asker);
            _answers.Add(_key.Span, _payload.Span);
        }
    }

    public bool Lacks(byte[] key) => !_answered.Contains(TextOf(key));

    public override bool Next() => (_items ??= _answers.Sort()).Next();

    public override void Dispose()
    {
        _answers.Dispose();
        base.Dispose();
    }

    private static string TextOf(object value) => value is byte[] key ? Convert.ToBase64String(key) : Statement.Number((long)value);
}
