using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Gives some columns of a record new values, converted to their types.</summary>
internal sealed class RecordPatcher(TableSchema schema, TextConventions conventions)
{
    private static readonly object Unchanged = new();

    private readonly Field[] _fields = schema.Layout.Fields;
    private readonly RecordBuilder _builder = new(schema.Layout);
    private readonly CellConverter?[] _converters = new CellConverter?[schema.Columns.Length];
    private readonly ByteBuffer _input = new();
    private readonly ByteBuffer _copy = new();
    private int _position;

    /// <summary>A value for each column that says it stays as it is.</summary>
    public object?[] NoChanges() => Array.ConvertAll(schema.Columns, _ => (object?)Unchanged);

    /// <summary>Good until the next call.</summary>
    [MethodImpl(Portable.Hot)]
    public ReadOnlySpan<byte> Apply(ReadOnlySpan<byte> record, object?[] values)
    {
        try
        {
            return TryOverwrite(record, values) ? _copy.Span : Rebuild(record, values);
        }
        catch (EngineException error)
        {
            throw Blame.Plain.For(error.Fault.InColumn(schema.Columns[_position].Name), schema, Blame.NoRow, record);
        }
    }

    /// <summary>Where one value of a fixed width takes the place of another, nothing else moves.</summary>
    [MethodImpl(Portable.Hot)]
    private bool TryOverwrite(ReadOnlySpan<byte> record, object?[] values)
    {
        object unchanged = Unchanged;
        _copy.Set(record);
        for (_position = 0; _position < values.Length; _position++)
        {
            if (values[_position] == unchanged)
                continue;

            ref readonly Field field = ref _fields[_position];
            if (field.Width == 0 || field.IsNull(record) || !TryConvert(values[_position], out ReadOnlySpan<byte> bytes))
                return false;
            bytes.CopyTo(_copy.Span.Slice(field.Position, field.Width));
        }

        return record.Length <= Limits.RecordBytes;
    }

    [MethodImpl(Portable.Hot)]
    private ReadOnlySpan<byte> Rebuild(ReadOnlySpan<byte> record, object?[] values)
    {
        _builder.Begin();
        for (_position = 0; _position < values.Length; _position++)
        {
            if (values[_position] == Unchanged)
                _builder.Copy(_fields[_position], record);
            else if (TryConvert(values[_position], out ReadOnlySpan<byte> bytes))
                _builder.Add(bytes);
            else
                _builder.AddNull();
        }

        return _builder.Finish();
    }

    /// <summary>False for a value that is null in this column.</summary>
    [MethodImpl(Portable.Hot)]
    private bool TryConvert(object? value, out ReadOnlySpan<byte> bytes)
    {
        CellConverter converter = _converters[_position] ??= schema.Columns[_position].NewConverter(conventions);
        DataType from = ValueCodec.WriteInput(value, _input.Clear());
        Fit fit = converter.Convert(from, _input.Span, out bytes);
        return fit == Fit.Refused ? throw converter.Refusal(from, _input.Span).ToError() : fit == Fit.Value;
    }
}
