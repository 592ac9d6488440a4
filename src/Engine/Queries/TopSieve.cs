using System.Globalization;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>
/// Rules out the records that come after all that a sorter will keep, by the first column alone. That is much cheaper than making
/// their keys, above all for text.
/// </summary>
internal sealed class TopSieve(Field field, SortColumn[] orderBy, Sorter sorter) : Predicate
{
    private readonly CompareInfo _collation = CultureInfo.CurrentCulture.CompareInfo;
    private readonly int _direction = orderBy[0].Descending ? -1 : 1;
    private readonly bool _keepsTies = orderBy.Length > 1;
    private byte[]? _payload;
    private byte[]? _bound;
    private string _boundText = "";

    public static bool CanJudge(TableSchema schema, SortColumn[] orderBy) =>
        orderBy[0].Term is { Position: >= 0 } first
        && !first.IsColumnOf(DataType.Object, schema)
        && !(first.Natural == true && first.IsColumnOf(DataType.String, schema))
        && !Array.Exists(orderBy, column => column.Term.AlwaysNeedsHost);

    [MethodImpl(Portable.Hot)]
    public override bool Test(ReadOnlySpan<byte> record)
    {
        if (sorter.LastKept != _payload)
            FollowSorter();
        if (_bound is null || field.IsNull(record))
            return true;

        int order = _direction * Math.Sign(OrderBeside(field.Bytes(record), _bound));
        return order < 0 || (order == 0 && _keepsTies);
    }

    private void FollowSorter()
    {
        _payload = sorter.LastKept;
        ReadOnlySpan<byte> last = _payload.AsSpan(RecordId.Size);
        _bound = field.IsNull(last) || field.Kind == DataType.Guid ? null : field.Bytes(last).ToArray();
        _boundText = field.Kind == DataType.String ? StoredText.Read(_bound) : "";
    }

    [MethodImpl(Portable.Inline)]
    private int OrderBeside(ReadOnlySpan<byte> value, ReadOnlySpan<byte> bound) =>
        field.Kind switch
        {
            DataType.String => value.SequenceEqual(bound) ? 0 : StoredText.CompareIgnoringCase(value, _boundText, _collation),
            DataType.Decimal => decimal.Compare(ValueCodec.ReadDecimal(value), ValueCodec.ReadDecimal(bound)),
            DataType.Float or DataType.Double => ValueCodec
                .ReadAsDouble(field.Kind, value)
                .CompareTo(ValueCodec.ReadAsDouble(field.Kind, bound)),
            _ => ValueCodec.ReadOrdinal(field.Kind, value).CompareTo(ValueCodec.ReadOrdinal(field.Kind, bound)),
        };
}
