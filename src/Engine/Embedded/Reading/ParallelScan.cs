using System.Runtime.ExceptionServices;
using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Reading;

/// <summary>
/// A filtered scan of a large table on several processors, a round of page ranges at a time. The order is that of a plain
/// scan.
/// </summary>
internal sealed class ParallelScan : RecordStream
{
    public const int PagesPerRange = 256;
    private const int MostWorkers = 4;
    private const int RangesPerWorker = 4;
    private readonly StoredTable _table;
    private readonly Worker[] _workers;
    private readonly Queue<Range> _ready = new();
    private RecordStream? _current;
    private Range? _currentRange;
    private int _nextPage;
    private long _scanned;

    public ParallelScan(StoredTable table, Filter filter)
    {
        _table = table;
        _workers = new Worker[Math.Min(MostWorkers, Environment.ProcessorCount)];
        for (int i = 0; i < _workers.Length; i++)
            _workers[i] = new(table.Tables.Open(table.Schema), table.Compile(filter));
    }

    public override ReadOnlySpan<byte> Record => _current!.Record;

    public override RecordId Id => _current!.Id;

    public override bool Next()
    {
        while (_current?.Next() != true)
        {
            _currentRange?.Matches.Dispose();
            if (_ready.Count == 0 && !ScanRound())
                return false;
            _currentRange = _ready.Dequeue();
            _currentRange.Failure?.Throw();
            _scanned += _currentRange.Scanned;
            _current = _currentRange.Matches.Read();
        }

        return true;
    }

    public override void Dispose()
    {
        _currentRange?.Matches.Dispose();
        foreach (Range range in _ready)
            range.Matches.Dispose();
        base.Dispose();
    }

    private bool ScanRound()
    {
        for (; _ready.Count < _workers.Length * RangesPerWorker && _nextPage < _table.File.PageCount; _nextPage += PagesPerRange)
        {
            _ready.Enqueue(new(_nextPage, Math.Min(_nextPage + PagesPerRange, _table.File.PageCount), new(_table.Scratch)));
        }

        if (_ready.Count == 0)
        {
            HeapScan.RequireCount(_table.File, _scanned);
            return false;
        }

        Range[] ranges = [.. _ready];
        int taken = -1;
        var helpers = new Task[_workers.Length - 1];
        for (int i = 0; i < helpers.Length; i++)
        {
            Worker worker = _workers[i + 1];
            helpers[i] = Task.Run(() => Work(worker));
        }

        Work(_workers[0]);
        Task.WaitAll(helpers);
        return true;

        void Work(Worker worker)
        {
            for (int next; (next = Interlocked.Increment(ref taken)) < ranges.Length;)
                ranges[next].Scan(worker);
        }
    }

    private sealed record Worker(StoredTable Table, Predicate Test);

    private sealed class Range(int firstPage, int endPage, RecordSpool matches)
    {
        public RecordSpool Matches => matches;

        public long Scanned { get; private set; }

        public ExceptionDispatchInfo? Failure { get; private set; }

        public void Scan(Worker worker)
        {
            try
            {
                using var scan = new ScanStream(worker.Table, worker.Test, firstPage, endPage);
                matches.AddAll(scan);
                Scanned = scan.Scanned;
            }
            catch (Exception error)
            {
                Failure = ExceptionDispatchInfo.Capture(error);
            }
        }
    }
}
