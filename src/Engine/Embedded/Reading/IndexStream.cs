using PSRecordDb.Engine.Embedded.Indexes;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Reading;

/// <summary>
/// The records in some ranges of an index, a group at a time. Within a group they come in the order of a scan, so that
/// an index never changes an answer. Without an order to keep, all of them are one group.
/// </summary>
internal sealed class IndexStream(StoredTable table, Plan plan, SortColumn[] orderBy) : RecordStream
{
    private readonly TreeCursor _cursor = new(table.File, plan.Index!.Slot);
    private readonly int _direction = orderBy is [{ Descending: true }, ..] ? -1 : 1;
    private readonly ByteBuffer _record = new();
    private readonly ByteBuffer _groupKey = new(32);
    private readonly List<long> _places = [];
    private KeyRange? _range;
    private RecordId _id;
    private int _rangesStarted;
    private int _next;
    private bool _started;
    private bool _hasEntry;

    public override ReadOnlySpan<byte> Record => _record.Span;

    public override RecordId Id => _id;

    /// <summary>Reads the next group's places. False if there are more than that, and a scan would be quicker.</summary>
    public bool TryReadGroup(long most = long.MaxValue)
    {
        if (!_started)
        {
            _started = true;
            _hasEntry = Advance();
        }

        _places.Clear();
        _next = 0;
        if (_hasEntry)
            _groupKey.Set(GroupKeyOf(_cursor.Entry));
        for (; _hasEntry && _cursor.Entry.StartsWith(_groupKey.Span); _hasEntry = Advance())
        {
            if (_places.Count >= most)
                return false;
            _places.Add(IndexKeys.PlaceIn(_cursor.Entry).Ordinal);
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

    private ReadOnlySpan<byte> GroupKeyOf(ReadOnlySpan<byte> entry)
    {
        int length = 0;
        foreach (SortColumn column in orderBy)
            length += KeyCodec.Measure(table.Schema.Columns[column.Position].Type.Kind, entry[length..]);
        return entry[..length];
    }

    private bool Advance()
    {
        bool found = _range is not null && _cursor.Move(_direction);
        while (
            !found
            || (_direction > 0 ? _cursor.Entry.SequenceCompareTo(_range!.High) >= 0 : _cursor.Entry.SequenceCompareTo(_range!.Low) < 0)
        )
        {
            if (_rangesStarted == plan.Ranges.Count)
                return false;
            _range = plan.Ranges[_direction > 0 ? _rangesStarted : plan.Ranges.Count - 1 - _rangesStarted];
            _rangesStarted++;
            found = _direction > 0 ? _cursor.Seek(_range.Low) : _cursor.SeekBelow(_range.High);
        }

        return true;
    }
}
