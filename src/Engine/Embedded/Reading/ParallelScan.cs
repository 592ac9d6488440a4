using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Reading;

/// <summary>
/// A scan of a large table on several processors. Read as one stream, it filters a round of page ranges at a time and keeps the
/// order of a plain scan.
/// </summary>
/// <param name="filter">Null for all records, which one thread reads as fast as they can be taken.</param>
internal sealed class ParallelScan(StoredTable table, Filter? filter) : RecordStream
{
    public const int PagesPerRange = 256;
    private const int MostWorkers = 4;
    private const int RangesPerWorker = 16;
    private const int FewRangesPerWorker = 4;

    private readonly Queue<Range> _ready = new();
    private readonly int _rangeCount = (table.File.PageCount + PagesPerRange - 1) / PagesPerRange;
    private Worker[]? _workers;
    private Share[] _shares = [];
    private RecordStream? _current = filter is null ? new ScanStream(table) : null;
    private Range? _currentRange;
    private int _rangesTaken;
    private int _rangesEnded;
    private int _rangesPerRound = FewRangesPerWorker;
    private long _scanned;

    public override ReadOnlySpan<byte> Record
    {
        [MethodImpl(Portable.Hot)]
        get => _current!.Record;
    }

    public override RecordId Id
    {
        [MethodImpl(Portable.Hot)]
        get => _current!.Id;
    }

    [MethodImpl(Portable.Hot)]
    public override bool Next() => _current?.Next() == true || (filter is not null && NextInLaterRange());

    public override RecordStream[] Split(Func<Predicate>? newSieve = null) =>
        _shares = Array.ConvertAll(NewWorkers(newSieve), worker => new Share(this, worker));

    public override void Dispose()
    {
        _current?.Dispose();
        _currentRange?.Matches.Dispose();
        foreach (Range range in _ready)
            range.Matches.Dispose();
        foreach (Share share in _shares)
            share.Dispose();
        base.Dispose();
    }

    private Worker[] NewWorkers(Func<Predicate>? newSieve)
    {
        var workers = new Worker[Math.Min(MostWorkers, Environment.ProcessorCount)];
        for (int i = 0; i < workers.Length; i++)
        {
            Predicate? test = filter is null ? null : table.Compile(filter);
            if (newSieve?.Invoke() is { } sieve)
                test = test is null ? sieve : new Predicate.Junction([test, sieve], deciding: false);
            workers[i] = new(table.Tables.Open(table.Schema), test);
        }

        return workers;
    }

    private ScanStream Open(Worker worker, int range) =>
        new(worker.Table, worker.Test, range * PagesPerRange, Math.Min((range + 1) * PagesPerRange, table.File.PageCount));

    private void NoteEnd(ScanStream range)
    {
        Interlocked.Add(ref _scanned, range.Scanned);
        if (Interlocked.Increment(ref _rangesEnded) == _rangeCount)
            HeapScan.RequireCount(table.File, Interlocked.Read(ref _scanned));
    }

    private bool NextInLaterRange()
    {
        do
        {
            _currentRange?.Matches.Dispose();
            if (_ready.Count == 0 && _rangesTaken == _rangeCount)
                return false;
            if (_ready.Count == 0)
                ScanRound();
            _currentRange = _ready.Dequeue();
            _currentRange.Failure?.Throw();
            _current = _currentRange.Matches.Read();
        } while (!_current.Next());

        return true;
    }

    /// <summary>The first round is short, for a reader that stops early, and so is one after many matches, which take memory.</summary>
    private void ScanRound()
    {
        _workers ??= NewWorkers(null);
        while (_ready.Count < _workers.Length * _rangesPerRound && _rangesTaken < _rangeCount)
            _ready.Enqueue(new(_rangesTaken++, new(table.Scratch)));

        Range[] ranges = [.. _ready];
        int taken = -1;
        SideBySide.Run(
            _workers.Length,
            number =>
            {
                for (int next = Interlocked.Increment(ref taken); next < ranges.Length; next = Interlocked.Increment(ref taken))
                    Scan(ranges[next], _workers[number]);
            }
        );
        _rangesPerRound = Array.TrueForAll(ranges, range => range.Matches.Count < PagesPerRange) ? RangesPerWorker : FewRangesPerWorker;
    }

    private void Scan(Range range, Worker worker)
    {
        try
        {
            using ScanStream scan = Open(worker, range.Number);
            range.Matches.AddAll(scan);
            NoteEnd(scan);
        }
        catch (Exception error)
        {
            range.Failure = ExceptionDispatchInfo.Capture(error);
        }
    }

    private sealed record Worker(StoredTable Table, Predicate? Test);

    private sealed record Range(int Number, RecordSpool Matches)
    {
        public ExceptionDispatchInfo? Failure { get; set; }
    }

    /// <summary>Takes the next range that nobody has, whenever its own has ended.</summary>
    private sealed class Share(ParallelScan whole, Worker worker) : RecordStream
    {
        private ScanStream? _range;

        public override ReadOnlySpan<byte> Record
        {
            [MethodImpl(Portable.Hot)]
            get => _range!.Record;
        }

        public override RecordId Id
        {
            [MethodImpl(Portable.Hot)]
            get => _range!.Id;
        }

        [MethodImpl(Portable.Hot)]
        public override bool Next()
        {
            while (_range?.Next() != true)
            {
                if (!TakeRange())
                    return false;
            }

            return true;
        }

        public override void Dispose()
        {
            _range?.Dispose();
            _range = null;
            base.Dispose();
        }

        private bool TakeRange()
        {
            if (_range is not null)
                whole.NoteEnd(_range);
            Dispose();
            int next = Interlocked.Increment(ref whole._rangesTaken) - 1;
            _range = next < whole._rangeCount ? whole.Open(worker, next) : null;
            return _range is not null;
        }
    }
}
