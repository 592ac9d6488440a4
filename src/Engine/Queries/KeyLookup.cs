using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>Finds records by the values of their primary key, a batch at a time. The values are converted as on the way in.</summary>
internal sealed class KeyLookup
{
    private readonly Table _table;
    private readonly CellConverter[] _converters;
    private readonly KeyBatch _batch;
    private readonly ByteBuffer _value = new(32);

    public KeyLookup(Table table, TextConventions conventions, Warnings? warnings = null)
    {
        _table = table;
        Index = IndexOf(table.Schema);
        Columns = new Column[Index.Columns.Length];
        _converters = new CellConverter[Columns.Length];
        var kinds = new DataType[Columns.Length];
        for (int i = 0; i < Columns.Length; i++)
        {
            Columns[i] = table.Schema.ColumnOf(Index.Columns[i].Id);
            _converters[i] = ConverterFor(Columns[i], conventions, warnings);
            kinds[i] = Columns[i].Type.Kind;
        }

        _batch = new(kinds);
    }

    private IndexDefinition Index { get; }

    public Column[] Columns { get; }

    public bool IsFull => _batch.IsFull;

    public static IndexDefinition IndexOf(TableSchema schema) => schema.RequirePrimaryKey("to find a record by its key");

    public static void WarnOfCode(Warnings warnings, TableSchema schema, Column column, string text)
    {
        string number = text.TrimStart('+').TrimStart('0').PadLeft(1, '0');
        warnings.Say(
            $"code in {schema.Name}.{column.Name}",
            $"{PlaceOf(schema, column)}: {Wording.Quote(text)} is read as {column.Type.WithArticle}, and so is the same key as "
                + $"{Wording.Quote(number)}. If these are different codes, make the column text with Set-RdbColumn -Type string."
        );
    }

    /// <summary>False for a key with a null, which no record has.</summary>
    public bool TryAdd(object?[] values)
    {
        for (int i = 0; i < Columns.Length; i++)
        {
            DataType from = ValueCodec.WriteInput(values[i], _value.Clear());
            Fit fit = _converters[i].Convert(from, _value.Span, out ReadOnlySpan<byte> bytes);
            if (fit == Fit.Refused)
                throw _converters[i].Refusal(from, _value.Span).At(PlaceOf(_table.Schema, Columns[i])).ToError();
            if (fit == Fit.Null)
            {
                _batch.DropPartialKey();
                return false;
            }

            _batch.AddValue(bytes);
        }

        return true;
    }

    /// <summary>The keys in the types of their columns, without those that have a null.</summary>
    public List<object[]> Convert(List<object?[]> keys)
    {
        List<object[]> converted = [];
        foreach (object?[] key in keys)
        {
            if (TryAdd(key))
                converted.Add([.. Columns.Select((_, i) => ValueCodec.Read(_batch.KindOf(i), _batch.ValueOf(0, i))!)]);
            Clear();
        }

        return converted;
    }

    /// <summary>The records of the keys that were added. Clear them once the stream has been read.</summary>
    public FetchStream Fetch() => _table.Session.FetchByKey(_table.Schema, Index, _batch);

    public void Clear() => _batch.Clear();

    public EngineException NotFound(object?[] values)
    {
        int empty = Array.FindIndex(values, value => value is null or "");
        if (empty < 0)
            return _table.Schema.NoSuchRecord(
                "with " + string.Join(", ", Columns.Select((column, i) => $"{column.Name} = {ValueText.Show(values[i])}"))
            );
        return new(
            ErrorKind.RecordNotFound,
            $"the key that was given has {Columns[empty].Name} = {ValueText.Show(values[empty])}, "
                + "and no record has a key that is null or empty."
        )
        {
            Place = ErrorPlace.InTable(_table.Schema.Name),
            Column = Columns[empty].Name,
            Remedy = "Check the variable or property that it came from.",
        };
    }

    private static ErrorPlace PlaceOf(TableSchema schema, Column column) =>
        new()
        {
            Table = schema.Name,
            Column = column.Name,
            IsKey = true,
        };

    // A key that is too long for its column is one that no record has.
    private CellConverter ConverterFor(Column column, TextConventions conventions, Warnings? warnings) =>
        new(column.Type.Length == 0 ? column.Type : ColumnType.Of(DataType.String), conventions)
        {
            OnCode = warnings is null ? null : text => WarnOfCode(warnings, _table.Schema, column, text),
        };
}
