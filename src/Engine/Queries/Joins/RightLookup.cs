using System.Collections;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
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
internal sealed class SeekingLookup(RecordSource source, IndexColumn[] key) : IRightLookup
{
    private RecordStream? _last;

    /// <summary>Whether a comparison finds just what an equal key does, which it does not for NaN or arrays.</summary>
    public static bool Serves(DataType kind) => kind is not (DataType.Float or DataType.Double or DataType.Bytes);

    public RecordStream Find(object[] values)
    {
        Dispose();
        _last = source.Run(new(KeyValues.Matching(key, Array.ConvertAll(values, value => new[] { value }))));
        return _last;
    }

    public void Dispose() => _last?.Dispose();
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

    private readonly IndexColumn[] _columns;
    private readonly Spool _byKey;
    private readonly RecordSpool? _inOrder;
    private readonly BitArray _matched;
    private readonly List<byte[]> _firstKeys = [];
    private readonly List<long> _blocks = [];
    private readonly ByteBuffer _key = new();
    private readonly ByteBuffer _value = new();
    private readonly byte[] _block = new byte[2 * BlockBytes];

    /// <param name="tracksMatches">For <see cref="Unmatched"/>.</param>
    public CopiedLookup(RecordSource source, IndexColumn[] key, bool tracksMatches)
    {
        _columns = key;
        _byKey = new(source.Scratch with { SpoolBytes = source.Scratch.SortBytes / 2 });
        _inOrder = tracksMatches ? new(source.Scratch) : null;
        try
        {
            _matched = new(Copy(source));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public RecordStream Find(object[] values)
    {
        _key.Clear();
        for (int i = 0; i < values.Length; i++)
            KeyCodec.Write(ValueCodec.Write(values[i], _value.Clear()), _value.Span, _columns[i].CaseSensitive, _key);

        // The last block that starts below the key.
        ReadOnlySpan<byte> sought = AtHand(_key.Span);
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

        return new Matches(this, _byKey.Read(_blocks.Count == 0 ? 0 : _blocks[low], _byKey.Length, _block));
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

    /// <summary>A payload is the record's number, its id and its bytes.</summary>
    private int Copy(RecordSource source)
    {
        using var sorter = new Sorter(source.Scratch);
        using RecordStream records = source.Run(Query.Everything);
        var rows = new StreamedRows(new(source, Filter.True, _columns, []), records);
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

    private sealed class Matches(CopiedLookup lookup, ItemReader items) : RecordStream
    {
        public override ReadOnlySpan<byte> Record => items.Payload[(NumberSize + RecordId.Size)..];

        public override RecordId Id => RecordId.Read(items.Payload[NumberSize..]);

        public override bool Next()
        {
            int order = -1;
            while (order < 0 && items.Next())
                order = items.Key.SequenceCompareTo(lookup._key.Span);
            if (order == 0)
                lookup._matched[items.Payload.Int32At(0)] = true;
            return order == 0;
        }
    }
}
