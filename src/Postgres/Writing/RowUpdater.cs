namespace PSRecordDb.Postgres;

/// <summary>Updates and removals of one table, sent as sets.</summary>
internal sealed class RowUpdater(Link link, SqlTable table)
{
    private const int MostRows = 5000;
    private const int MostBytes = 4 << 20;
    private readonly SqlColumn[] _columns = [.. table.Columns];
    private readonly Dictionary<long, object?[]> _updates = [];
    private readonly List<long> _removals = [];
    private readonly HashSet<int> _changed = [];
    private readonly List<long> _claimed = [];
    private long _bytes;

    public static Array ArrayOf(SqlColumn column, IReadOnlyList<object?> values)
    {
        var array = Array.CreateInstance(column.ArrayOf, values.Count);
        for (int i = 0; i < values.Count; i++)
            array.SetValue(values[i], i);
        return array;
    }

    /// <summary>Only the columns that differ in some record are sent.</summary>
    public void Update(RecordId id, ReadOnlySpan<byte> before, ReadOnlySpan<byte> after)
    {
        Claim(id, before);
        int at = 1;
        for (int i = 0; i < table.Parts.Length; at += table.Parts[i++].Length)
        {
            Field field = table.Schema.Layout.Fields[i];
            if (field.IsNull(before) != field.IsNull(after) || !field.Bytes(before).SequenceEqual(field.Bytes(after)))
                NoteChanged(i, at);
        }

        Add(id, after);
    }

    /// <summary>Has these columns sent for every record that is added.</summary>
    public void Choose(IEnumerable<SqlColumn> columns) => _changed.UnionWith(columns.Select(column => Array.IndexOf(_columns, column)));

    public void Add(RecordId id, ReadOnlySpan<byte> record)
    {
        object?[] row = new object?[_columns.Length];
        table.FillRow(id, record, row);
        _updates[table.NumberOf(id)] = row;
        _bytes += record.Length;
        if (_updates.Count >= MostRows || _bytes > MostBytes)
            Flush();
    }

    public void Remove(RecordId id, ReadOnlySpan<byte> record)
    {
        Claim(id, record);
        _removals.Add(table.NumberOf(id));
        if (_removals.Count >= MostRows)
            Flush();
    }

    public void Flush()
    {
        if (_claimed.Count > 0)
            table.Searches.CheckClaimed(_claimed);
        _claimed.Clear();
        if (_updates.Count > 0)
            link.Defer(Updating());
        if (_removals.Count > 0)
            link.Defer(Statement.With($"DELETE FROM {table.Name} WHERE {SqlNames.Id} = ANY($1)", _removals.ToArray()));
        if (_updates.Count + _removals.Count > 0)
            link.Run();
        _updates.Clear();
        _removals.Clear();
        _bytes = 0;
    }

    private void Claim(RecordId id, ReadOnlySpan<byte> record)
    {
        if (!table.Schema.Definition.IsSystem && table.Searches.Claim(table.NumberOf(id), record))
            _claimed.Add(table.NumberOf(id));
    }

    private void NoteChanged(int position, int at)
    {
        if (!_changed.Add(at))
            return;
        _changed.Add(at + table.Parts[position].Length - 1);
        Choose(table.KeyColumns.Where((_, i) => table.Schema.Definition.Indexes[i].Uses(table.Schema.Columns[position].Id)));
    }

    private Statement Updating()
    {
        var statement = new Statement();
        int[] sent = [0, .. _changed.Order()];
        string[] arrays = Array.ConvertAll(
            sent,
            i => statement.Add(ArrayOf(_columns[i], [.. _updates.Values.Select(row => row[i])]), _columns[i].DbType | NpgsqlDbType.Array)
        );
        statement.Text =
            $"UPDATE {table.Name} AS _rdb_old SET "
            + $"{string.Join(", ", sent.Skip(1).Select(i => $"{_columns[i].Quoted} = _rdb_new.{_columns[i].Quoted}"))} "
            + $"FROM unnest({string.Join(", ", arrays)}) AS _rdb_new({string.Join(", ", sent.Select(i => _columns[i].Quoted))}) "
            + $"WHERE _rdb_old.{SqlNames.Id} = _rdb_new.{SqlNames.Id} AND _rdb_old.{SqlNames.Id} = ANY({arrays[0]})";
        return statement;
    }
}
