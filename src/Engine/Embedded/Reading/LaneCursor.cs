using PSRecordDb.Engine.Embedded.Indexes;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Embedded.Reading;

/// <summary>Walks the entries of one lane of an index, forwards or backwards.</summary>
internal sealed class LaneCursor
{
    private readonly TreeCursor _cursor;
    private readonly Lane _lane;
    private readonly int _direction;
    private KeyRange? _range;
    private int _rangesStarted;

    public LaneCursor(TreeCursor cursor, Lane lane, int direction)
    {
        _cursor = cursor;
        _lane = lane;
        _direction = direction;
        Advance();
    }

    public bool HasEntry { get; private set; }

    /// <summary>Without the values that all of the lane has.</summary>
    public ReadOnlySpan<byte> Entry => _cursor.Entry[_lane.FixedBytes..];

    private bool IsPastRange =>
        _direction > 0 ? _cursor.Entry.SequenceCompareTo(_range!.High) >= 0 : _cursor.Entry.SequenceCompareTo(_range!.Low) < 0;

    public void Advance()
    {
        HasEntry = _range is not null && _cursor.Move(_direction) && !IsPastRange;
        List<KeyRange> ranges = _lane.Ranges;
        while (!HasEntry && _rangesStarted < ranges.Count)
        {
            _range = ranges[_direction > 0 ? _rangesStarted : ranges.Count - 1 - _rangesStarted];
            _rangesStarted++;
            HasEntry = (_direction > 0 ? _cursor.Seek(_range.Low) : _cursor.SeekBelow(_range.High)) && !IsPastRange;
        }
    }
}
