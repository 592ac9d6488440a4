using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>Which records of a list to keep, as Select-Object takes these.</summary>
internal sealed record Window(long Skip, long? First, long? Last)
{
    public static Window OnlyFirst { get; } = new(0, 1, null);

    /// <param name="count">Of the whole list. It matters only with <see cref="Last"/>.</param>
    public bool Keeps(long index, long count)
    {
        if (First is null or 0 && Last is long last)
            return count - index > Skip && count - index - Skip <= last;
        return index >= Skip && (index - Skip < (First ?? long.MaxValue) || count - index <= Last);
    }
}

/// <summary>
/// Keeps a window of each group of a stream's records, in the order that they came in. Records pass at once while the groups' counts
/// fit in memory. From then on, and for the last of a group, they are sorted by group, and those that stay are sorted back.
/// </summary>
internal sealed class Windowing(RecordSource source, RecordStream records, Term[] groupBy, Window window) : RecordStream
{
    private const int BytesPerGroup = 60;
    private const int NumberSize = 8;

    private readonly TermValues _values = new(source.Schema, groupBy);
    private readonly KeySet _groups = new();
    private readonly List<long> _counts = [];
    private readonly ByteBuffer _key = new();
    private readonly ByteBuffer _payload = new();
    private readonly Sorter _undecided = new(source.Scratch.WithShareOfSortBudget(2));
    private readonly Sorter _kept = new(source.Scratch.WithShareOfSortBudget(2));
    private long _room = window.Last is null ? source.Scratch.SortBytes : -1;
    private long _number;
    private RecordStream? _rest;

    public override ReadOnlySpan<byte> Record => (_rest ?? records).Record;

    public override RecordId Id => (_rest ?? records).Id;

    [MethodImpl(Portable.Hot)]
    public override bool Next()
    {
        while (_rest is null && records.Next())
        {
            _number++;
            bool? isKept = Judge(records.Record);
            if (isKept == true && _room >= 0)
                return true;
            if (isKept != false)
                PutAside(isDecided: isKept == true);
        }

        _rest ??= DecideTheRest();
        return _rest.Next();
    }

    public override void Dispose()
    {
        records.Dispose();
        _undecided.Dispose();
        _kept.Dispose();
        base.Dispose();
    }

    /// <summary>Null if the record's group is not counted in memory.</summary>
    [MethodImpl(Portable.Inline)]
    private bool? Judge(ReadOnlySpan<byte> record)
    {
        _values.TryWorkOut(record);
        _values.WriteKeys(groupBy.Length, record, KeyUse.Identity, _key.Clear());
        int group = _groups.NumberOf(_key.Span);
        if (group < 0)
        {
            _room -= BytesPerGroup + _key.Length;
            if (_room < 0)
                return null;
            group = _groups.Add(_key.Span);
            _counts.Add(0);
        }

        _counts[group]++;
        return window.Keeps(_counts[group] - 1, long.MaxValue);
    }

    /// <summary>A payload is the record's number in the stream, its id and its bytes.</summary>
    private void PutAside(bool isDecided)
    {
        _payload.Clear().AddSortable((ulong)_number);
        records.Id.Write(_payload.Extend(RecordId.Size));
        _payload.Add(records.Record);
        if (isDecided)
            Keep(_payload.Span);
        else
            _undecided.Add(_key.Span, _payload.Span);
    }

    private void Keep(ReadOnlySpan<byte> payload) => _kept.Add(payload[..NumberSize], payload[NumberSize..]);

    private StoredStream DecideTheRest()
    {
        // One reader runs a group ahead, to count it.
        ItemReader ahead = _undecided.Sort();
        ItemReader items = _undecided.Sort();
        bool hasMore = ahead.Next();
        while (hasMore)
        {
            _key.Set(ahead.Key);
            long count = 0;
            while (hasMore && ahead.Key.SequenceEqual(_key.Span))
            {
                count++;
                hasMore = ahead.Next();
            }

            for (long index = 0; index < count && items.Next(); index++)
            {
                if (window.Keeps(index, count))
                    Keep(items.Payload);
            }
        }

        return new(_kept.Sort(), []);
    }
}
