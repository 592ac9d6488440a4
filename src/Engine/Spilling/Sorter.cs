using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Spilling;

/// <summary>
/// Sorts any number of items by key in bounded memory: sorted runs go to a spool and are merged. Items with equal keys
/// keep their order. No key may be the start of a longer one.
/// </summary>
/// <param name="wanted">If only the first so many will be read, the others are dropped early.</param>
internal sealed class Sorter(Scratch scratch, long wanted = long.MaxValue) : IDisposable
{
    private const int MergeBudgets = 4;
    private readonly int _budget = scratch.SortBytes;
    private readonly long _trimAt = wanted < int.MaxValue ? (2 * wanted) + 256 : long.MaxValue;
    private List<Run> _spilled = [];
    private SortBuffer _buffer = new();
    private Spool? _runs;
    private byte[]? _lastSpilled;
    private byte[]? _cutOff;

    /// <summary>Once items are being dropped, the payload of the last that is kept. Each change is a new array.</summary>
    public byte[]? LastKept { get; private set; }

    /// <summary>Merges what several sorters give. Items with equal keys come in the order of their payloads.</summary>
    public static ItemReader Merge(ItemReader[] sorted) => sorted.Length == 1 ? sorted[0] : new Merger(sorted, tiesByPayload: true);

    /// <summary>Whether every item whose key starts so would be dropped.</summary>
    [MethodImpl(Portable.Inline)]
    public bool Drops(ReadOnlySpan<byte> keyStart) => _cutOff is not null && keyStart.SequenceCompareTo(_cutOff) >= 0;

    [MethodImpl(Portable.Hot)]
    public void Add(ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload)
    {
        if (Drops(key))
            return;
        _buffer.Add(key, payload);
        if (_buffer.Count >= _trimAt)
            Trim();
        if (_buffer.Size >= _budget)
            Spill();
    }

    /// <summary>May be called again for another pass, but nothing may be added after it.</summary>
    public ItemReader Sort()
    {
        if (_runs is null)
            return _buffer.Sort();
        while (_spilled.Count > 2 && CountMergeable(0) < _spilled.Count)
            MergePass();
        return new Merger([.. _spilled.Select(Read), _buffer.Sort()]);
    }

    public void Dispose() => _runs?.Dispose();

    private void Trim()
    {
        ItemReader items = _buffer.Sort();
        _buffer = new();
        while (_buffer.Count < wanted && items.Next())
            _buffer.Add(items.Key, items.Payload);
        _cutOff = items.Key.ToArray();
        LastKept = _buffer.Count == 0 ? null : items.Payload.ToArray();
    }

    [MethodImpl(Portable.Hot)]
    private void Spill()
    {
        _runs ??= new(scratch);
        ItemReader items = _buffer.Sort();
        if (_lastSpilled is null || _buffer.KeyAt(0).SequenceCompareTo(_lastSpilled) < 0)
            _spilled.Add(new(_runs.Length));
        _spilled[^1].Extend(_runs, items);
        _lastSpilled = items.Key.ToArray();
        _buffer.Clear();
    }

    private ItemReader Read(Run run) => _runs!.Read(run.Start, run.End);

    /// <summary>How many runs from this one on can be read side by side. Each needs room for its largest item.</summary>
    private int CountMergeable(int first)
    {
        long room = (long)MergeBudgets * _budget;
        int count = 0;
        while (first + count < _spilled.Count)
        {
            room -= Math.Max(_runs!.ReadBytes, _spilled[first + count].LargestItem);
            if (room < 0 && count >= 2)
                break;
            count++;
        }

        return count;
    }

    /// <summary>Merges neighbouring runs into fewer, in a new spool.</summary>
    private void MergePass()
    {
        List<Run> merged = [];
        var target = new Spool(scratch);
        try
        {
            int first = 0;
            while (first < _spilled.Count)
            {
                int count = CountMergeable(first);
                merged.Add(new(target.Length));
                merged[^1].Extend(target, new Merger([.. _spilled.GetRange(first, count).Select(Read)]));
                first += count;
            }
        }
        catch
        {
            target.Dispose();
            throw;
        }

        _runs!.Dispose();
        _runs = target;
        _spilled = merged;
    }

    /// <summary>Items in order, in a stretch of a spool.</summary>
    private sealed class Run(long start)
    {
        public long Start => start;
        public long End { get; private set; }
        public int LargestItem { get; private set; }

        [MethodImpl(Portable.Hot)]
        public void Extend(Spool spool, ItemReader items)
        {
            while (items.Next())
            {
                spool.Add(items.Key, items.Payload);
                LargestItem = Math.Max(LargestItem, items.Key.Length + items.Payload.Length);
            }

            End = spool.Length;
        }
    }

    /// <summary>A binary heap of the runs, by their current keys.</summary>
    private sealed class Merger(ItemReader[] runs, bool tiesByPayload = false) : ItemReader
    {
        private readonly int[] _heap = new int[runs.Length];
        private int _count = -1;

        [MethodImpl(Portable.Hot)]
        public override bool Next()
        {
            if (_count < 0)
                Start();
            else if (_count > 0 && !runs[_heap[0]].Next())
                _heap[0] = _heap[--_count];
            if (_count == 0)
                return false;
            SiftDown(0);
            MoveTo(runs[_heap[0]]);
            return true;
        }

        private void Start()
        {
            _count = 0;
            for (int run = 0; run < runs.Length; run++)
            {
                if (runs[run].Next())
                    _heap[_count++] = run;
            }

            for (int i = _count / 2; i > 0; i--)
                SiftDown(i);
        }

        [MethodImpl(Portable.Inline)]
        private void SiftDown(int parent)
        {
            for (int child; (child = (2 * parent) + 1) < _count; parent = child)
            {
                if (child + 1 < _count && IsBefore(_heap[child + 1], _heap[child]))
                    child++;
                if (!IsBefore(_heap[child], _heap[parent]))
                    return;
                (_heap[parent], _heap[child]) = (_heap[child], _heap[parent]);
            }
        }

        [MethodImpl(Portable.Inline)]
        private bool IsBefore(int a, int b)
        {
            int order = runs[a].Key.SequenceCompareTo(runs[b].Key);
            if (order == 0 && tiesByPayload)
                order = runs[a].Payload.SequenceCompareTo(runs[b].Payload);
            return order < 0 || (order == 0 && a < b);
        }
    }
}
