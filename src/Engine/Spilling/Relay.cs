using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Spilling;

internal delegate void ItemTaker(long number, ReadOnlySpan<byte> item);

/// <summary>
/// Hands items to a taker in order: at once at first, and when they turn out to be many, in batches on another thread, while the
/// next are being made. What the taker throws there comes out of a later call.
/// </summary>
internal sealed class Relay(ItemTaker take) : IDisposable
{
    private const int BatchBytes = 128 << 10;
    private const int MostWaiting = 4;

    private readonly Queue<ByteBuffer> _waiting = new();
    private readonly Stack<ByteBuffer> _spare = new();
    private ByteBuffer? _batch;
    private Thread? _helper;
    private ExceptionDispatchInfo? _failure;
    private long _bytesAtOnce;
    private bool _isEnding;

    [MethodImpl(Portable.Hot)]
    public void Add(long number, ReadOnlySpan<byte> item)
    {
        if (_helper is null || item.Length > BatchBytes)
        {
            TakeAtOnce(number, item);
            return;
        }

        _batch!.AddInt64(number);
        _batch.AddCounted(item);
        if (_batch.Length >= BatchBytes)
            Pass(MostWaiting);
    }

    /// <summary>Returns when all items have been taken.</summary>
    public void Drain()
    {
        if (_helper is not null)
            Pass(mostWaiting: 0);
    }

    /// <summary>Items that are still waiting are dropped.</summary>
    public void Dispose()
    {
        lock (_waiting)
        {
            _isEnding = true;
            Monitor.PulseAll(_waiting);
        }

        _helper?.Join();
    }

    private void TakeAtOnce(long number, ReadOnlySpan<byte> item)
    {
        Drain();
        take(number, item);
        _bytesAtOnce += item.Length;
        if (_helper is not null || _bytesAtOnce < BatchBytes || Environment.ProcessorCount == 1)
            return;

        _batch = new(2 * BatchBytes);
        CultureInfo culture = CultureInfo.CurrentCulture;
        var helper = new Thread(() => Help(culture));
        helper.Start();
        _helper = helper;
    }

    private void Pass(int mostWaiting)
    {
        lock (_waiting)
        {
            _waiting.Enqueue(_batch!);
            Monitor.PulseAll(_waiting);
            while (_waiting.Count > mostWaiting && _failure is null)
                Monitor.Wait(_waiting);
            _failure?.Throw();
            _batch = _spare.Count > 0 ? _spare.Pop().Clear() : new(2 * BatchBytes);
        }
    }

    private void Help(CultureInfo culture)
    {
        try
        {
            CultureInfo.CurrentCulture = culture;
            while (NextBatch() is { } batch)
            {
                TakeAll(batch.Span);
                lock (_waiting)
                {
                    _spare.Push(_waiting.Dequeue());
                    Monitor.PulseAll(_waiting);
                }
            }
        }
        catch (Exception error)
        {
            lock (_waiting)
            {
                _failure = ExceptionDispatchInfo.Capture(error);
                Monitor.PulseAll(_waiting);
            }
        }
    }

    /// <summary>It stays in the queue until it is done.</summary>
    private ByteBuffer? NextBatch()
    {
        lock (_waiting)
        {
            while (_waiting.Count == 0 && !_isEnding)
                Monitor.Wait(_waiting);
            return _isEnding ? null : _waiting.Peek();
        }
    }

    [MethodImpl(Portable.Hot)]
    private void TakeAll(ReadOnlySpan<byte> batch)
    {
        var reader = new ByteReader(batch);
        while (!reader.Rest.IsEmpty)
            take(reader.Take(8).Int64At(0), reader.Counted());
    }
}
