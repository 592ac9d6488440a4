using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>The figures of one column in one group. Nulls take no part.</summary>
internal sealed class Figures(TableSchema schema, int position, bool extremes)
{
    private readonly Field _field = schema.Layout.Fields[position];
    private readonly SortColumn[] _order = [new(position, false)];
    private readonly ExactSum _exact = new();
    private ByteBuffer? _key;
    private byte[]? _lowest;
    private byte[]? _highest;
    private double _real;
    private long _count;

    public string Name => schema.Columns[position].Name;

    public object? Minimum { get; private set; }

    public object? Maximum { get; private set; }

    public object Sum =>
        _field.Kind switch
        {
            DataType.Float or DataType.Double => _real,
            DataType.Decimal => _exact.ToDecimal(Name),
            _ => _exact.ToInteger(Name),
        };

    public object? Average =>
        _count == 0
            ? null
            : _field.Kind switch
            {
                DataType.Float or DataType.Double => _real / _count,
                DataType.Decimal => _exact.DecimalMean(_count),
                _ => (object)_exact.Mean(_count),
            };

    public static void RequireFit(TableSchema schema, int position, bool sums, bool extremes)
    {
        Column column = schema.Columns[position];
        if (extremes)
            schema.RequireOrdered(column.Name);
        if (!sums || column.Type.IsNumber || column.Type.Kind == DataType.Bool)
            return;
        throw new EngineException(
            ErrorKind.InvalidValue,
            $"Column '{column.Name}' of table '{schema.Name}' is {column.Type.WithArticle}, which has no sum or average."
        )
        {
            Table = schema.Name,
            Column = column.Name,
            Remedy = "Set-RdbColumn -Type can make it a number.",
        };
    }

    [MethodImpl(Portable.Hot)]
    public void Add(ReadOnlySpan<byte> record)
    {
        if (_field.IsNull(record))
            return;
        _count++;
        if (_field.Kind is DataType.Int or DataType.Long or DataType.Bool)
            _exact.Add(ValueCodec.ReadOrdinal(_field.Kind, _field.Bytes(record)));
        else if (_field.Kind == DataType.Decimal)
            _exact.AddDecimal(_field.Bytes(record));
        else if (_field.Kind is DataType.Float or DataType.Double)
            _real += ValueCodec.ReadAsDouble(_field.Kind, _field.Bytes(record));
        if (!extremes)
            return;
        Sorting.WriteSortKey(schema.Layout, _order, record, (_key ??= new(32)).Clear());
        if (_lowest is null || _key.Span.SequenceCompareTo(_lowest) < 0)
        {
            _lowest = _key.ToArray();
            Minimum = _field.Read(record);
        }
        if (_highest is null || _key.Span.SequenceCompareTo(_highest) > 0)
        {
            _highest = _key.ToArray();
            Maximum = _field.Read(record);
        }
    }
}
