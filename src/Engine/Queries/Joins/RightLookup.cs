using System.Collections;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>Gives the records of a join's right side that have a key, for a left side whose rows come one at a time.</summary>
internal interface IRightLookup : IDisposable
{
    /// <summary>In the right's order. Good until the next call.</summary>
    /// <param name="values">Of the columns' types, and none null.</param>
    RecordStream Find(object[] values);
}

/// <summary>Asks the source each time, which is for one that has an index. It needs its session throughout.</summary>
internal sealed class SeekingLookup(JoinSide side) : IRightLookup
{
    private readonly JoinKeyMaker _keys = new(side);
    private readonly ByteBuffer _sought = new();
    private readonly ByteBuffer _found = new();
    private RecordStream? _last;

    /// <summary>Whether a comparison finds just what an equal key does, which it does not for NaN, arrays or objects.</summary>
    public static bool Serves(DataType kind) => kind is not (DataType.Float or DataType.Double or DataType.Bytes or DataType.Object);

    public RecordStream Find(object[] values)
    {
        Dispose();
        _keys.Write(values, _sought);
        _last = side.Source.Run(new(KeyValues.Matching(side.Key, Array.ConvertAll(values, TimeKeys.ValuesToSeek))));
        return side.Times.Positions.Length == 0 ? _last : new NarrowedStream(_last, new Predicate.Of(HasSoughtTimes), 0, long.MaxValue);
    }

    public void Dispose() => _last?.Dispose();

    private bool HasSoughtTimes(ReadOnlySpan<byte> record)
    {
        _keys.Write(record, _found);
        return side.Times.Match(_sought.Span, _found.Span);
    }
}

/// <summary>
/// A copy of the right side, which needs no session. It is sorted by key, in memory or in a temporary file, with the first key of
/// every few kilobytes at hand.
/// </summary>
internal sealed class CopiedLookup : IRightLookup
{
    private const int BlockBytes = 2048;
    private const int LongestKeyAtHand = 64;
    private const int NumberSize = 4;

    private readonly JoinSide _side;
    private readonly JoinKeyMaker _keys;
    private readonly Spool _byKey;
    private readonly RecordSpool? _inOrder;
    private readonly BitArray _matched;
    private readonly List<byte[]> _firstKeys = [];
    private readonly List<long> _blocks = [];
    private readonly ByteBuffer _key = new();
    private readonly ByteBuffer _value = new();

    // One for each restatement of a key.
    private readonly byte[][] _buffers;

    /// <param name="tracksMatches">For <see cref="Unmatched"/>.</param>
    public CopiedLookup(JoinSide side, bool tracksMatches)
    {
        RecordSource source = side.Source;
        _side = side;
        _keys = new(side);
        _byKey = new(source.Scratch with { SpoolBytes = source.Scratch.SortBytes / 2 });
        _inOrder = tracksMatches ? new(source.Scratch) : null;
        try
        {
            _matched = new(Copy(source));
            _buffers = [.. Enumerable.Range(0, side.Times.Restatements).Select(_ => new byte[2 * BlockBytes])];
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public RecordStream Find(object[] values)
    {
        _keys.Write(values, _key);
        List<Run> runs = [];
        for (int i = 0; i < _buffers.Length; i++)
        {
            byte[] key = _side.Times.Restate(_key.Span, i, _value).ToArray();
            var run = new Run(_byKey.Read(BlockBelow(key), _byKey.Length, _buffers[i]), key);
            if (run.Next())
                runs.Add(run);
        }

        return new Matches(_matched, runs);
    }

    /// <summary>The records that no search has read, in their order.</summary>
    public RecordStream Unmatched()
    {
        int number = 0;
        return new NarrowedStream(_inOrder!.Read(), new Predicate.Of(_ => !_matched[number++]), 0, long.MaxValue);
    }

    public void Dispose()
    {
        _byKey.Dispose();
        _inOrder?.Dispose();
    }

    private static ReadOnlySpan<byte> AtHand(ReadOnlySpan<byte> key) => key[..Math.Min(key.Length, LongestKeyAtHand)];

    /// <summary>Where the last block that starts below the key is.</summary>
    private long BlockBelow(ReadOnlySpan<byte> key)
    {
        ReadOnlySpan<byte> sought = AtHand(key);
        int low = 0;
        int high = _blocks.Count - 1;
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            if (sought.SequenceCompareTo(_firstKeys[middle]) > 0)
                low = middle;
            else
                high = middle - 1;
        }

        return _blocks.Count == 0 ? 0 : _blocks[low];
    }

    /// <summary>A payload is the record's number, its id and its bytes.</summary>
    private int Copy(RecordSource source)
    {
        using var sorter = new Sorter(source.Scratch);
        using RecordStream records = source.Run(Query.Everything);
        var rows = new StreamedRows(_side, records) { IsRight = true };
        int count = 0;
        for (; rows.Next(); count++)
        {
            _inOrder?.Add(records.Id, records.Record);
            _value.Clear().AddInt32(count);
            records.Id.Write(_value.Extend(RecordId.Size));
            _value.Add(records.Record);
            if (!rows.Key.IsEmpty)
                sorter.Add(rows.Key, _value.Span);
        }

        ItemReader items = sorter.Sort();
        while (items.Next())
        {
            if (_blocks.Count == 0 || _byKey.Length - _blocks[^1] >= BlockBytes)
            {
                _blocks.Add(_byKey.Length);
                _firstKeys.Add(AtHand(items.Key).ToArray());
            }

            _byKey.Add(items.Key, items.Payload);
        }

        return count;
    }

    /// <summary>The records that have one key.</summary>
    private sealed class Run(ItemReader items, byte[] key)
    {
        public ReadOnlySpan<byte> Payload => items.Payload;

        public int Number => Payload.Int32At(0);

        public bool Next()
        {
            int order = -1;
            while (order < 0 && items.Next())
                order = items.Key.SequenceCompareTo(key);
            return order == 0;
        }
    }

    /// <param name="runs">Each stands on its first record.</param>
    private sealed class Matches(BitArray matched, List<Run> runs) : RecordStream
    {
        private Run? _current;

        public override ReadOnlySpan<byte> Record => _current!.Payload[(NumberSize + RecordId.Size)..];

        public override RecordId Id => RecordId.Read(_current!.Payload[NumberSize..]);

        public override bool Next()
        {
            if (_current?.Next() == false)
                runs.Remove(_current);
            _current = runs.Count == 0 ? null : runs.Aggregate((a, b) => a.Number < b.Number ? a : b);
            if (_current is not null)
                matched[_current.Number] = true;
            return _current is not null;
        }
    }
}
