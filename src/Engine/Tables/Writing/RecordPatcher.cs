using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Heap;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Tables;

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
                    _builder.AddConverted(
                        _converters[i] ??= new(schema.Columns[i].Type, conventions),
                        ValueCodec.WriteInput(values[i], _input.Clear()),
                        _input.Span
                    );
            }
            catch (EngineException error)
            {
                throw Fault.Of(error, schema.Columns[i].Name).At($"Table '{schema.Name}', {schema.Identify(record)}", Blame.Plain.Advice);
            }
        }

        return _builder.Finish();
    }
}
