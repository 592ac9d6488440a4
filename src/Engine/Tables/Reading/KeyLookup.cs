using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Heap;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Tables;

/// <summary>Finds records by the values of their primary key, which are converted as they would be on the way in.</summary>
internal sealed class KeyLookup
{
    private readonly Table _table;
    private readonly IndexKeys _index;
    private readonly CellConverter[] _converters;
    private readonly ByteBuffer _value = new(32),
        _key = new(32);

    public KeyLookup(Table table, TextConventions conventions)
    {
        (_table, _index) = (table, table.KeysOf(table.RequirePrimaryKey("to find a record by its key")));
        Columns = Array.ConvertAll(_index.Definition.Columns, column => table.Schema.ColumnOf(column.Id));

        // A key that is too long for its column is one that no record has.
        _converters = Array.ConvertAll(
            Columns,
            column => new CellConverter(column.Type.Length == 0 ? column.Type : ColumnType.Of(DataType.String), conventions)
        );
    }

    public IndexDefinition Index => _index.Definition;

    public Column[] Columns { get; }

    public RecordId? Fetch(IReadOnlyList<object?> values, ByteBuffer record)
    {
        _key.Clear();
        for (int i = 0; i < Columns.Length; i++)
        {
            DataType from = ValueCodec.Write(values[i], _value.Clear());
            Fit fit = _converters[i].Convert(from, _value.Span, out ReadOnlySpan<byte> bytes);
            if (fit == Fit.Refused)
                throw _converters[i].Refusal(from, _value.Span).At($"Table '{_table.Schema.Name}', key column '{Columns[i].Name}': ", "");
            if (fit == Fit.Null)
                return null;
            KeyCodec.Write(Columns[i].Type.Kind, bytes, _index.Definition.Columns[i].CaseSensitive, _key);
        }

        IndexKeys.Shorten(_key);
        return _index.Fetch(_key.Span, record);
    }

    public EngineException NotFound(IReadOnlyList<object?> values) =>
        _table.NoSuchRecord("with " + string.Join(", ", Columns.Select((column, i) => $"{column.Name} = {Wording.Show(values[i])}")));
}
