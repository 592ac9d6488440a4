namespace PSRecordDb.Postgres;

/// <summary>Makes records of the rows of a query.</summary>
/// <param name="wanted">The ids of the columns to ask for, or null for all. The others come as null.</param>
internal sealed class RowReader(SqlTable table, IReadOnlyCollection<int>? wanted = null)
{
    private readonly bool[] _isWanted = Array.ConvertAll(table.Schema.Columns, column => wanted?.Contains(column.Id) != false);
    private readonly RecordBuilder _builder = RecordBuilder.ForReading(table.Schema.Layout);
    private readonly ByteBuffer _value = new();

    /// <summary>What to select, at the start of each row.</summary>
    public string List => string.Join(", ", Columns.Prepend(SqlNames.Id));

    /// <summary>Those that follow the id.</summary>
    public IEnumerable<string> Columns =>
        table.Parts.Where((_, i) => _isWanted[i]).SelectMany(parts => parts).Select(column => column.Quoted);

    public int FieldCount => 1 + Columns.Count();

    public RecordId IdOf(NpgsqlDataReader row) => table.IdOf(row.GetInt64(0));

    /// <summary>Good until the next call.</summary>
    public ReadOnlySpan<byte> RecordOf(NpgsqlDataReader row)
    {
        _builder.Begin();
        int ordinal = 1;
        for (int i = 0; i < _isWanted.Length; i++)
        {
            if (_isWanted[i] && !row.IsDBNull(ordinal))
            {
                SqlValues.FromServer(table.Schema.Layout.Fields[i].Kind, row, ordinal, _value.Clear());
                _builder.Add(_value.Span);
            }
            else
            {
                _builder.AddNull();
            }

            ordinal += _isWanted[i] ? table.Parts[i].Length : 0;
        }

        return _builder.Finish();
    }
}
