using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>Makes the keys of one side of a join: first its <see cref="TimeKeys"/>, then the rest. Each thread needs its own.</summary>
internal sealed class JoinKeyMaker
{
    private readonly JoinSide _side;
    private readonly Field[] _fields;
    private readonly CellConverter?[] _converters;
    private readonly int[] _order;
    private readonly int _times;
    private readonly ByteBuffer _value = new();

    public JoinKeyMaker(JoinSide side)
    {
        _side = side;
        _fields = Array.ConvertAll(side.Key, column => side.Schema.FieldOf(column.Id));
        _converters = new CellConverter?[_fields.Length];
        _order = [.. side.Times.Positions.Union(Enumerable.Range(0, _fields.Length))];
        _times = side.Times.Positions.Length;
    }

    /// <summary>Leaves the key empty if the record can match nothing.</summary>
    [MethodImpl(Portable.Hot)]
    public void Write(ReadOnlySpan<byte> record, ByteBuffer key)
    {
        key.Clear();
        for (int n = 0; n < _order.Length; n++)
        {
            int i = _order[n];
            if (!TryGet(i, record, out DataType kind, out ReadOnlySpan<byte> value))
            {
                key.Clear();
                return;
            }

            if (n < _times)
                TimeKeys.Write(ValueCodec.ReadDateTime(value), key);
            else
                KeyCodec.Write(kind, value, _side.Key[i].CaseSensitive, key);
        }
    }

    /// <param name="values">A piped object's, in the types of this side's key, and none null.</param>
    public void Write(object[] values, ByteBuffer key)
    {
        key.Clear();
        for (int n = 0; n < _order.Length; n++)
        {
            int i = _order[n];
            if (n < _times)
                TimeKeys.WritePiped((DateTime)values[i], key);
            else
                KeyCodec.Write(ValueCodec.Write(values[i], _value.Clear()), _value.Span, _side.Key[i].CaseSensitive, key);
        }
    }

    /// <summary>The value in one column of the key. Null if it can match nothing.</summary>
    public object? Read(int i, ReadOnlySpan<byte> record) =>
        TryGet(i, record, out DataType kind, out ReadOnlySpan<byte> value) ? ValueCodec.Read(kind, value) : null;

    [MethodImpl(Portable.Inline)]
    private bool TryGet(int i, ReadOnlySpan<byte> record, out DataType kind, out ReadOnlySpan<byte> value)
    {
        ref readonly Field field = ref _fields[i];
        kind = field.Kind;
        value = default;
        if (field.IsNull(record))
            return false;
        if (kind != DataType.Object)
            value = field.Bytes(record);
        else if (!TryUnwrap(i, record, out kind, out value))
            return false;
        return !value.IsEmpty || kind == DataType.Bytes;
    }

    /// <summary>False for a value of another type than the key's, such as the text 'unknown' among numbers.</summary>
    private bool TryUnwrap(int i, ReadOnlySpan<byte> record, out DataType kind, out ReadOnlySpan<byte> value)
    {
        DataType stored = kind = ColumnSurvey.Unwrap(_fields[i], record, out value);
        if (stored == _side.Kinds[i] || (stored, _side.Kinds[i]) is (DataType.Int, DataType.Long))
            return true;

        kind = _side.Kinds[i];
        CellConverter converter = _converters[i] ??= new(ColumnType.Of(kind), TextConventions.None);
        return ColumnType.IsNumeric(stored) && ColumnType.IsNumeric(kind) && converter.Convert(stored, value, out value) == Fit.Value;
    }
}
