using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Gives some columns of a record new values, converted to their types.</summary>
internal sealed class RecordPatcher(TableSchema schema, TextConventions conventions)
{
    private static readonly object Unchanged = new();
    private readonly RecordBuilder _builder = new(schema.Layout);
    private readonly CellConverter?[] _converters = new CellConverter?[schema.Columns.Length];
    private readonly ByteBuffer _input = new();

    /// <summary>A value for each column that says it stays as it is.</summary>
    public object?[] NoChanges() => Array.ConvertAll(schema.Columns, _ => (object?)Unchanged);

    /// <summary>Good until the next call.</summary>
    public ReadOnlySpan<byte> Apply(ReadOnlySpan<byte> record, object?[] values)
    {
        _builder.Begin();
        for (int i = 0; i < values.Length; i++)
        {
            try
            {
                if (values[i] == Unchanged)
                    _builder.Copy(schema.Layout.Fields[i], record);
                else
                    AddConverted(i, values[i]);
            }
            catch (EngineException error)
            {
                throw Blame.Plain.For(error.Fault.InColumn(schema.Columns[i].Name), schema, Blame.NoRow, record);
            }
        }

        return _builder.Finish();
    }

    private void AddConverted(int position, object? value)
    {
        CellConverter converter = _converters[position] ??= new(schema.Columns[position].Type, conventions);
        DataType from = ValueCodec.WriteInput(value, _input.Clear());
        if (!_builder.TryAddConverted(converter, from, _input.Span))
            throw converter.Refusal(from, _input.Span).ToError();
    }
}
