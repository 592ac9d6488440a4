using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>The different values in a side's key columns while they are few, as a filter for the other side.</summary>
internal sealed class KeyValues(JoinSide side)
{
    public const int Most = 20_000;
    private const int MostBytes = 4 << 20;

    private readonly JoinKeyMaker _keys = new(side);
    private readonly List<object>[] _values = Array.ConvertAll(side.Key, _ => new List<object>());
    private readonly KeySet _seen = new();
    private long _bytes;
    private bool _hasGivenUp;

    public int Count => _seen.Count;

    /// <summary>At least the records that have one of the values in each column.</summary>
    public static Filter Matching(IndexColumn[] key, IReadOnlyList<IEnumerable<object>> values) =>
        Filter.AllOf(key.Select((column, i) => OneOf(column, values[i])));

    public void Add(StreamedRows current)
    {
        if (_hasGivenUp || current.Key.IsEmpty || _seen.Contains(current.Key))
            return;

        _seen.Add(current.Key);
        _bytes += current.Key.Length;
        for (int i = 0; i < _values.Length; i++)
            _values[i].AddRange(TimeKeys.ValuesToSeek(_keys.Read(i, current.Record)!));
        _hasGivenUp = Count > Most || _bytes > MostBytes;
    }

    /// <summary>Null if there are too many, or if the other's key has an object column, which a comparison cannot test.</summary>
    public Filter? FilterFor(JoinSide other) =>
        _hasGivenUp || Array.Exists(other.Key, column => other.Schema.FieldOf(column.Id).Kind == DataType.Object)
            ? null
            : Matching(other.Key, _values);

    // As keys, NaN and arrays of bytes can be equal, which they are not to a comparison.
    private static Filter OneOf(IndexColumn column, IEnumerable<object> values) =>
        values.Any(value => value is byte[] or double.NaN or float.NaN)
            ? Filter.True
            : new Filter.Any(
                [.. values.Select(value => new Filter.Comparison(column.Id, Relation.Equal, value, column.CaseSensitive, WhenNull: false))]
            );
}
