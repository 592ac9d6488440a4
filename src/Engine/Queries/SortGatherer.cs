using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>One thread's part of a sort. Where only the first records are wanted, it keeps no others.</summary>
internal sealed class SortGatherer : IGatherer, IDisposable
{
    private readonly RecordLayout _layout;
    private readonly SortColumn[] _orderBy;
    private readonly Sorter _sorter;
    private readonly ByteBuffer _key = new();
    private readonly ByteBuffer _payload = new();

    public SortGatherer(RecordLayout layout, Query query, Scratch scratch)
    {
        _layout = layout;
        _orderBy = query.OrderBy;
        _sorter = new(scratch, query.Wanted);
        Sieve = query.Wanted == long.MaxValue ? null : new TopSieve(layout.Fields[_orderBy[0].Position], _orderBy, _sorter);
    }

    public Predicate? Sieve { get; }

    [MethodImpl(Portable.Hot)]
    public bool TryTake(RecordStream current)
    {
        ReadOnlySpan<byte> record = current.Record;
        if (Sieve?.Test(record) == false)
            return true;

        Sorting.WriteSortKey(_layout, _orderBy, record, _key.Clear());
        _sorter.Add(_key.Span, StoredStream.Pack(current.Id, record, _payload));
        return true;
    }

    public ItemReader Sort() => _sorter.Sort();

    public void Dispose() => _sorter.Dispose();
}
