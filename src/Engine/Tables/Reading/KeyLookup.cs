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

    public KeyLookup(Table table, TextConventions conventions, Warnings? warnings = null)
    {
        (_table, _index) = (table, table.KeysOf(table.RequirePrimaryKey("to find a record by its key")));
        Columns = Array.ConvertAll(_index.Definition.Columns, column => table.Schema.ColumnOf(column.Id));

        // A key that is too long for its column is one that no record has.
        _converters = Array.ConvertAll(
            Columns,
            column => new CellConverter(column.Type.Length == 0 ? column.Type : ColumnType.Of(DataType.String), conventions)
            {
                OnCode = warnings is null ? null : text => WarnOfCode(warnings, table.Schema, column, text),
            }
        );
    }

    public IndexDefinition Index => _index.Definition;

    public Column[] Columns { get; }

    public static void WarnOfCode(Warnings warnings, TableSchema schema, Column column, string text) =>
        warnings.Say(
            $"code in {schema.Name}.{column.Name}",
            $"Table '{schema.Name}', key column '{column.Name}': {Wording.Quote(text)} is read as {column.Type.WithArticle}, and so is the same key as {Wording.Quote(text.TrimStart('+').TrimStart('0').PadLeft(1, '0'))}. If these are different codes, make the column text with Set-RdbColumn -Type string."
        );

    public RecordId? Fetch(IReadOnlyList<object?> values, ByteBuffer record)
    {
        _key.Clear();
        for (int i = 0; i < Columns.Length; i++)
        {
            DataType from = ValueCodec.WriteInput(values[i], _value.Clear());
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

    public EngineException NotFound(IReadOnlyList<object?> values)
    {
        for (int i = 0; i < Columns.Length; i++)
        {
            if (values[i] is null or "")
                return new(
                    ErrorKind.RecordNotFound,
                    $"Table '{_table.Schema.Name}': the key that was given has {Columns[i].Name} = {Wording.Show(values[i])}, and no record has a key that is null or empty. Check the variable or property that it came from."
                );
        }

        return _table.NoSuchRecord(
            "with " + string.Join(", ", Columns.Select((column, i) => $"{column.Name} = {Wording.Show(values[i])}"))
        );
    }
}
