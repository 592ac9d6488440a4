using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Filters;
using PSRecordDb.Engine.Heap;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Tables;

/// <summary>Counts and sums on record bytes. Memory grows with the groups, not with the records.</summary>
internal static class Aggregator
{
    /// <summary>The groups in the order of their values; without grouping, exactly one.</summary>
    [MethodImpl(Portable.Hot)]
    public static List<Group> Run(Table table, Filter filter, int[] measured, SortColumn[] groupBy, bool extremes)
    {
        TableSchema schema = table.Schema;
        List<Group> groups = groupBy.Length == 0 ? [NewGroup([])] : [];
        if (groupBy.Length == 0 && measured.Length == 0 && filter is Filter.Constant { Value: true })
        {
            groups[0].Count = table.File.Header.RecordCount;
            return groups;
        }

        var keys = new KeyMaker(
            schema,
            Array.ConvertAll(
                groupBy,
                column => new IndexColumn(schema.Columns[column.Position].Id, schema.Columns[column.Position].CaseSensitive)
            )
        );
        var seen = new KeySet();
        var key = new ByteBuffer();
        using RecordStream records = table.Run(new(filter));
        while (records.Next())
        {
            ReadOnlySpan<byte> record = records.Record;
            keys.Write(record, key.Clear());
            int number = groupBy.Length == 0 ? 0 : seen.Add(key.Span);
            if (number == groups.Count)
                groups.Add(NewGroup(record));
            groups[number].Count++;
            foreach (Figures figures in groups[number].Figures)
                figures.Add(record);
        }

        return [.. groups.OrderBy(group => group.SortKey, Comparer<byte[]>.Create(KeyRange.Compare))];

        Group NewGroup(ReadOnlySpan<byte> record)
        {
            object?[] values = new object?[groupBy.Length];
            for (int i = 0; i < values.Length; i++)
                values[i] = schema.Layout.Fields[groupBy[i].Position].Read(record);
            var sortKey = new ByteBuffer(32);
            QueryRunner.WriteSortKey(schema.Layout, groupBy, record, sortKey);
            return new(values, sortKey.ToArray(), Array.ConvertAll(measured, position => new Figures(schema, position, extremes)));
        }
    }
}

internal sealed record Group(object?[] Values, byte[] SortKey, Figures[] Figures)
{
    public long Count { get; set; }
}

/// <summary>The figures of one column in one group. Nulls take no part.</summary>
internal sealed class Figures(TableSchema schema, int position, bool extremes)
{
    private readonly Field _field = schema.Layout.Fields[position];
    private readonly SortColumn[] _order = [new(position, false)];
    private readonly ExactSum _exact = new();
    private ByteBuffer? _key;
    private byte[]? _lowest,
        _highest;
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
        QueryRunner.WriteSortKey(schema.Layout, _order, record, (_key ??= new(32)).Clear());
        if (_lowest is null || _key.Span.SequenceCompareTo(_lowest) < 0)
            (_lowest, Minimum) = (_key.ToArray(), _field.Read(record));
        if (_highest is null || _key.Span.SequenceCompareTo(_highest) > 0)
            (_highest, Maximum) = (_key.ToArray(), _field.Read(record));
    }
}
