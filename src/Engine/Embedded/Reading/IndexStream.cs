using PSRecordDb.Engine.Embedded.Indexes;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Reading;

/// <summary>
/// The records in some ranges of an index, a group at a time. Within a group they come in the order of a scan, so that
/// an index never changes an answer. Without an order to keep, all of them are one group.
/// </summary>
internal sealed class IndexStream(StoredTable table, Plan plan) : RecordStream
{
    private readonly int _direction = plan.Order is [{ Descending: true }, ..] ? -1 : 1;
    private readonly ByteBuffer _record = new();
    private readonly ByteBuffer _groupKey = new(32);
    private readonly List<long> _places = [];
    private List<LaneCursor>? _lanes;
    private RecordId _id;

    private int _next;

    public override ReadOnlySpan<byte> Record => _record.Span;

    public override RecordId Id => _id;

    /// <summary>Reads the next group's places. False if there are more than that, and a scan would be quicker.</summary>
    public bool TryReadGroup(long most = long.MaxValue)
    {
        _lanes ??= plan.Lanes.ConvertAll(lane => new LaneCursor(new(table.File, plan.Index!.Slot), lane, _direction));
        _places.Clear();
        _next = 0;
        FindGroupKey(_lanes);
        foreach (LaneCursor lane in _lanes)
        {
            while (lane.HasEntry && lane.Entry.StartsWith(_groupKey.Span))
            {
                if (_places.Count >= most)
                    return false;
                _places.Add(IndexKeys.PlaceIn(lane.Entry).Ordinal);
                lane.Advance();
            }
        }

        _places.Sort();
        return true;
    }

    public override bool Next()
    {
        if (_next == _places.Count && (!TryReadGroup() || _places.Count == 0))
            return false;
        var place = Place.FromOrdinal(_places[_next]);
        if (_next > 0 && _places[_next] == _places[_next - 1])
            throw table.File.Damage(place.Page, $"index '{plan.Index!.Name}' names a record twice");
        _next++;
        _id = table.Read(place, _record);
        return true;
    }

    private void FindGroupKey(List<LaneCursor> lanes)
    {
        bool isFirst = true;
        foreach (LaneCursor lane in lanes)
        {
            if (lane.HasEntry && (isFirst || _direction * GroupKeyOf(lane.Entry).SequenceCompareTo(_groupKey.Span) < 0))
                _groupKey.Set(GroupKeyOf(lane.Entry));
            isFirst &= !lane.HasEntry;
        }
    }

    private ReadOnlySpan<byte> GroupKeyOf(ReadOnlySpan<byte> entry)
    {
        int length = 0;
        foreach (SortColumn column in plan.Order ?? [])
            length += KeyCodec.Measure(table.Schema.Columns[column.Position].Type.Kind, entry[length..]);
        return entry[..length];
    }
}
