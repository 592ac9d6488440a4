using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>One thread's values for counting the different ones: each under its group's key and the number of its term.</summary>
internal sealed class DistinctValues(Measurement measurement, Scratch scratch) : IDisposable
{
    private const int BytesPerRecent = 50;

    private readonly Sorter _sorter = new(scratch);
    private readonly ByteBuffer _key = new();

    // Most values repeat, and those that are remembered need not be sorted again.
    private readonly KeySet _recent = new();
    private long _recentBytes;

    [MethodImpl(Portable.Hot)]
    public void Add(ReadOnlySpan<byte> group, ReadOnlySpan<byte> record, TermValues values)
    {
        for (int i = 0; i < measurement.Measured.Length; i++)
        {
            int term = measurement.GroupBy.Length + i;
            if (values.IsNull(term, record))
                continue;

            _key.Set(group);
            _key.AddInt32(i);
            values.WriteKey(term, record, KeyUse.Identity, _key);
            if (_recent.Contains(_key.Span))
                continue;

            _sorter.Add(_key.Span, []);
            _recentBytes += BytesPerRecent + _key.Length;
            if (_recentBytes < scratch.SortBytes / 4)
                _recent.Add(_key.Span);
        }
    }

    public ItemReader Sort() => _sorter.Sort();

    public void Dispose() => _sorter.Dispose();
}

/// <summary>Walks all threads' values beside the groups, which come in the same order.</summary>
internal sealed class DistinctCounter
{
    private readonly ItemReader _values;
    private readonly ByteBuffer _last = new();
    private bool _hasValue;

    public DistinctCounter(ItemReader[] sorted)
    {
        _values = Sorter.Merge(sorted);
        _hasValue = _values.Next();
    }

    public void CountFor(Group group)
    {
        while (_hasValue && _values.Key.StartsWith(group.Key))
        {
            if (!_values.Key.SequenceEqual(_last.Span))
                group.Figures[_values.Key.Int32At(group.Key.Length)].Distinct++;
            _last.Set(_values.Key);
            _hasValue = _values.Next();
        }
    }
}
