using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>One thread's part of a sort. Where only the first records are wanted, it keeps no others.</summary>
internal sealed class SortGatherer : IGatherer, IDisposable
{
    private readonly TermValues _values;
    private readonly SortColumn[] _orderBy;
    private readonly Sorter _sorter;
    private readonly ByteBuffer _key = new();
    private readonly ByteBuffer _payload = new();

    public SortGatherer(RecordSource source, Query query, GathererRole role)
    {
        _orderBy = query.OrderBy;
        _values = new(source.Schema, Array.ConvertAll(_orderBy, column => column.Term), role.MayAskHost);
        _sorter = new(source.Scratch.WithShareOfSortBudget(role.Count), query.Wanted);
        Surveys = Array.ConvertAll(_orderBy, column => new TermSurvey(source.Schema, column.Term, isOrdered: true));
        bool canSieve = query.Wanted < long.MaxValue && TopSieve.CanJudge(source.Schema, _orderBy);
        Sieve = canSieve ? new TopSieve(source.Schema.Layout.Fields[_orderBy[0].Position], _orderBy, _sorter) : null;
    }

    public Predicate? Sieve { get; }

    /// <summary>One for each column of the order.</summary>
    public TermSurvey[] Surveys { get; }

    [MethodImpl(Portable.Hot)]
    public bool TryTake(RecordStream current)
    {
        ReadOnlySpan<byte> record = current.Record;
        if (Sieve?.Test(record) == false)
            return true;

        if (!_values.TryWorkOut(record))
            return false;

        _key.Clear();
        for (int i = 0; i < _orderBy.Length; i++)
        {
            if (Surveys[i].IsOpen)
                Surveys[i].Observe(_values, i, record);

            // Text in an object column comes last in both directions, so that a stray is never the newest or the largest.
            if (Surveys[i].IsObjectColumn)
                _key.Add((byte)(_values.KindOf(i, record) == DataType.String ? 1 : 0));
            int start = _key.Length;
            _values.WriteKey(i, record, KeyUse.Sort, _key);
            if (_orderBy[i].Descending)
                KeyCodec.Invert(_key.Span[start..]);
        }

        _sorter.Add(_key.Span, StoredStream.Pack(current.Id, record, _payload));
        return true;
    }

    public ItemReader Sort() => _sorter.Sort();

    public void Dispose() => _sorter.Dispose();
}
