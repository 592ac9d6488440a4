using System.Collections;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>
/// A join whose right side does not fit in memory. Both sides are dealt out by the hash of their keys into pairs of lists in temporary
/// files, and each pair is joined by itself. Unless any order will do, the records are then sorted into the usual one.
/// </summary>
internal sealed class SpilledJoin : RecordStream
{
    private const int MostPairs = 1024;
    private const int MostThreads = 4;

    // Each thread's table may take this part of the sort budget, and a pair is meant to fill a quarter of that.
    private const int TablesPerBudget = 4;

    private readonly JoinPlan _plan;
    private readonly int _pairs;
    private readonly List<Partitions> _rights = [];
    private readonly List<Partitions> _lefts = [];
    private readonly List<Sorter> _sorters = [];
    private RecordStream? _whole;
    private int _pairsTaken;

    /// <param name="rightBytes">About how much memory the whole right side would take.</param>
    public SpilledJoin(JoinPlan plan, double rightBytes)
    {
        _plan = plan;
        _pairs = (int)Math.Min(MostPairs, 2 + (4 * rightBytes / TableBytes));
    }

    public override ReadOnlySpan<byte> Record => _whole!.Record;

    public override RecordId Id => _whole!.Id;

    private int TableBytes => _plan.Scratch.SortBytes / TablesPerBudget;

    /// <summary>A row of the left may have matches in several lists of the right, so all the lists make one pair.</summary>
    private bool IsOnePair => _plan.Times.Restatements > 1;

    private static int Threads => Math.Min(MostThreads, Environment.ProcessorCount);

    /// <param name="start">The first rows of the right, which did fit.</param>
    /// <param name="rest">The others.</param>
    public void TakeRight(JoinTable start, SideRows rest)
    {
        Partitions lists = NewLists(_rights, 1);
        foreach (int entry in start.Entries)
            lists.Add(PairOf(start.KeyOf(entry), entry), start.KeyOf(entry), start.PayloadOf(entry));
        Deal(rest, lists, isLeft: false);
    }

    public void TakeLeft(RecordStream records)
    {
        RecordStream[] shares = records.Split();
        Partitions[] lists = Array.ConvertAll(shares, _ => NewLists(_lefts, shares.Length));
        StreamedRows[] rows = Array.ConvertAll(shares, share => new StreamedRows(_plan.Left, share));
        SideBySide.Run(shares.Length, i => Deal(rows[i], lists[i], isLeft: true));
    }

    public override bool Next() => (_whole ??= _plan.InAnyOrder ? new Share(this) : Sorted()).Next();

    public override RecordStream[] Split(Func<Predicate>? newSieve = null) =>
        _plan.InAnyOrder ? [.. Enumerable.Range(0, Threads).Select(_ => new Share(this))] : [this];

    public override void Dispose()
    {
        foreach (IDisposable part in (IDisposable[])[.. _rights, .. _lefts, .. _sorters])
            part.Dispose();
        base.Dispose();
    }

    private Partitions NewLists(List<Partitions> side, int threads)
    {
        side.Add(new(_plan.Scratch, _pairs, _plan.Scratch.SortBytes / 2 / threads));
        return side[^1];
    }

    /// <param name="spread">Decides for a row that matches nothing, of which there may be many.</param>
    [MethodImpl(Portable.Inline)]
    private int PairOf(ReadOnlySpan<byte> key, int spread) =>
        (int)((key.IsEmpty ? (uint)spread : (uint)(Hashing.Of(key) >> 32)) % (uint)_pairs);

    [MethodImpl(Portable.Hot)]
    private void Deal(SideRows rows, Partitions lists, bool isLeft)
    {
        bool keepsUnmatched = isLeft ? _plan.KeepsUnmatchedLeft : _plan.KeepsUnmatchedRight;
        var payload = new ByteBuffer();
        var restated = new ByteBuffer();
        for (int count = 0; rows.Next(); count++)
        {
            ReadOnlySpan<byte> key = rows.Key;
            if (!keepsUnmatched && key.IsEmpty)
                continue;
            int pair = isLeft && IsOnePair ? 0 : PairOf(isLeft ? _plan.Times.Restate(key, 0, restated) : key, count);
            lists.Add(pair, key, StoredStream.Pack(rows.Id, rows.Row, payload));
        }

        lists.Finish();
    }

    private InOrder Sorted()
    {
        Share[] shares = [.. Enumerable.Range(0, Threads).Select(_ => new Share(this))];
        _sorters.AddRange(shares.Select(_ => new Sorter(_plan.Scratch.WithShareOfSortBudget(shares.Length))));
        var sorted = new ItemReader[shares.Length];
        SideBySide.Run(shares.Length, i => sorted[i] = shares[i].SortWith(_sorters[i]));
        return new(_plan, Sorter.Merge(sorted));
    }

    private sealed class InOrder(JoinPlan plan, ItemReader items) : RecordStream
    {
        private RecordId _id = new(new(-1, 0), 0);

        public override ReadOnlySpan<byte> Record => items.Payload;

        public override RecordId Id => _id;

        public override bool Next()
        {
            if (!items.Next())
                return false;
            _id = plan.NextId(_id, RecordId.Read(items.Key));
            return true;
        }
    }

    /// <summary>
    /// Joins the pairs that nobody else has taken. Where many rows of the right have one key, they take several tables, and the
    /// pair's left is read for each.
    /// </summary>
    private sealed class Share(SpilledJoin whole) : RecordStream
    {
        private readonly JoinTable _table = new();
        private readonly ByteBuffer _rightBlock = new(0);
        private readonly ByteBuffer _leftBlock = new(0);
        private readonly BitArray _matched = new(0);
        private StoredRows? _right;
        private ProbeStream? _probe;
        private int _pair;
        private int _leftRow;

        public override ReadOnlySpan<byte> Record
        {
            [MethodImpl(Portable.Hot)]
            get => _probe!.Record;
        }

        public override RecordId Id
        {
            [MethodImpl(Portable.Hot)]
            get => _probe!.Id;
        }

        [MethodImpl(Portable.Hot)]
        public override bool Next()
        {
            while (_probe?.Next() != true)
            {
                if (!NextTable())
                    return false;
            }

            return true;
        }

        public ItemReader SortWith(Sorter sorter)
        {
            var key = new ByteBuffer();
            while (Next())
            {
                _probe!.WriteOrder(key.Clear());
                sorter.Add(key.Span, _probe.Record);
            }

            return sorter.Sort();
        }

        [MethodImpl(Portable.Hot)]
        private bool NextTable()
        {
            bool isFirst = _right is null;
            if (isFirst && !TakePair())
                return false;

            _table.Clear();
            bool hasMore = true;
            while (hasMore && (_table.Count == 0 || _table.Size < whole.TableBytes))
            {
                hasMore = _right!.Next();
                if (hasMore)
                    _table.Add(_right);
            }

            _table.Seal();
            _right = hasMore ? _right : null;
            _leftRow = 0;
            var left = new StoredRows([Partitions.Read(whole._lefts, _pair, _leftBlock)]);
            _probe = new(whole._plan, _table, left, isFirst && !hasMore ? null : IsMatchedOrMayBe);
            return true;
        }

        private bool TakePair()
        {
            _pair = Interlocked.Increment(ref whole._pairsTaken) - 1;
            if (_pair >= (whole.IsOnePair ? 1 : whole._pairs))
                return false;

            IEnumerable<int> lists = Enumerable.Range(_pair, whole.IsOnePair ? whole._pairs : 1);
            _right = new([.. lists.Select(list => Partitions.Read(whole._rights, list, _rightBlock))]);
            _matched.SetAll(false);
            return true;
        }

        private bool IsMatchedOrMayBe(bool isMatchedHere)
        {
            if (_leftRow == _matched.Length)
                _matched.Length = (2 * _leftRow) + 1024;
            _matched[_leftRow] |= isMatchedHere;
            _leftRow++;
            return _matched[_leftRow - 1] || _right is not null;
        }
    }
}
