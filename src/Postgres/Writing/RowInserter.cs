namespace PSRecordDb.Postgres;

/// <summary>New rows of one table. A few go as an INSERT with the next request. More go by COPY, which takes two of its own.</summary>
internal sealed class RowInserter
{
    private const int MostCellsInserted = 1024;
    private const int MostBytesInserted = 1 << 16;
    private readonly Link _link;
    private readonly SqlTable _table;
    private readonly SqlColumn[] _columns;
    private readonly string _target;
    private readonly string _copy;
    private readonly Action<NpgsqlBinaryImporter> _writeRow;
    private readonly List<object?[]> _waiting = [];
    private object?[] _row;
    private long _cells;
    private long _bytes;

    public RowInserter(Link link, SqlTable table)
    {
        _link = link;
        _table = table;
        _columns = [.. table.Columns];
        _row = new object?[_columns.Length];
        _target = $"{table.Name} ({string.Join(", ", _columns.Select(column => column.Quoted))})";
        _copy = $"COPY {_target} FROM STDIN (FORMAT binary)";
        _writeRow = WriteRow;
    }

    public void Insert(RecordId id, ReadOnlySpan<byte> record)
    {
        _cells += _columns.Length;
        _bytes += record.Length;
        if (_cells <= MostCellsInserted && _bytes <= MostBytesInserted)
        {
            _waiting.Add(new object?[_columns.Length]);
            _table.FillRow(id, record, _waiting[^1]);
            return;
        }

        foreach (object?[] row in _waiting)
        {
            _row = row;
            _link.Copy(_copy, _writeRow);
        }

        _waiting.Clear();
        _table.FillRow(id, record, _row);
        _link.Copy(_copy, _writeRow);
    }

    public void Flush()
    {
        if (_waiting.Count == 0)
            return;
        var insert = new Statement();
        List<string> rows = _waiting.ConvertAll(row =>
            $"({string.Join(", ", row.Select((value, i) => insert.Add(value, _columns[i].DbType)))})"
        );
        insert.Text = $"INSERT INTO {_target} VALUES {string.Join(", ", rows)}";
        _link.Defer(insert);
        _waiting.Clear();
    }

    private void WriteRow(NpgsqlBinaryImporter copy)
    {
        for (int i = 0; i < _row.Length; i++)
        {
            NpgsqlDbType type = _columns[i].DbType;
            switch (_row[i])
            {
                case null:
                    copy.WriteNull();
                    break;
                case long number:
                    copy.Write(number, type);
                    break;
                case string text:
                    copy.Write(text, type);
                    break;
                case byte[] bytes:
                    copy.Write(bytes, type);
                    break;
                case var other:
                    copy.Write(other, type);
                    break;
            }
        }
    }
}
