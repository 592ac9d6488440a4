using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>
/// One thread's part of a sort. Where only the first records are wanted, it keeps no others. While a column's text looks numeric, the
/// records are also sorted as -Natural would sort them, so that <see cref="SortReview"/> can compare the answers without a second read.
/// </summary>
internal sealed class SortGatherer : IGatherer, IDisposable
{
    private readonly TermValues _values;
    private readonly SortColumn[] _orderBy;
    private readonly Sorter _sorter;
    private readonly TopSieve? _top;
    private readonly ByteBuffer _key = new();
    private readonly ByteBuffer _naturalKey = new();
    private readonly ByteBuffer _payload = new();

    // For each column of the order: where its part of the key starts, and the sorter in which that part alone is natural.
    private readonly int[] _starts;
    private readonly Sorter?[] _natural;

    public SortGatherer(RecordSource source, Query query, GathererRole role)
    {
        _orderBy = query.OrderBy;
        _values = new(source.Schema, Array.ConvertAll(_orderBy, column => column.Term), role.MayAskHost);
        _sorter = new(source.Scratch.WithShareOfSortBudget(role.Count), query.Wanted);
        Surveys = Array.ConvertAll(_orderBy, column => new TermSurvey(source.Schema, column.Term, isOrdered: true));
        _starts = new int[_orderBy.Length + 1];
        Scratch share = source.Scratch.WithShareOfSortBudget(2 * role.Count * _orderBy.Length);
        _natural = Array.ConvertAll(Surveys, survey => survey.IsNumericText ? new Sorter(share, query.Wanted) : null);
        bool canSieve = query.Wanted < long.MaxValue && TopSieve.CanJudge(source.Schema, _orderBy);
        _top = canSieve ? new TopSieve(source.Schema.Layout.Fields[_orderBy[0].Position], _orderBy, _sorter) : null;
        Sieve = _top is not null && Surveys[0].IsNumericText ? new AfterSurvey(_top, Surveys[0]) : _top;
    }

    public Predicate? Sieve { get; }

    /// <summary>One for each column of the order.</summary>
    public TermSurvey[] Surveys { get; }

    [MethodImpl(Portable.Hot)]
    public bool TryTake(RecordStream current)
    {
        ReadOnlySpan<byte> record = current.Record;
        if (_top?.Test(record) == false && !MayLeadNaturally(record))
            return true;

        if (!_values.TryWorkOut(record))
            return false;

        _key.Clear();
        for (int i = 0; i < _orderBy.Length; i++)
        {
            if (Surveys[i].IsOpen)
                Observe(i, record);

            // Text in an object column comes last in both directions, so that a stray is never the newest or the largest.
            if (Surveys[i].IsObjectColumn)
                _key.Add((byte)(_values.KindOf(i, record) == DataType.String ? 1 : 0));
            int start = _key.Length;
            _values.WriteKey(i, record, KeyUse.Sort, _key);
            if (_orderBy[i].Descending)
                KeyCodec.Invert(_key.Span[start..]);
            _starts[i + 1] = _key.Length;
        }

        _sorter.Add(_key.Span, StoredStream.Pack(current.Id, record, _payload));
        for (int i = 0; i < _natural.Length; i++)
            _natural[i]?.Add(NaturalKey(i, record), _payload.Span);
        return true;
    }

    public ItemReader Sort() => _sorter.Sort();

    /// <summary>With one column in natural order. Its survey must have found only numeric text.</summary>
    public ItemReader SortNaturally(int column) => _natural[column]!.Sort();

    public void EndNaturalSorts()
    {
        for (int i = 0; i < _natural.Length; i++)
            EndNaturalSort(i);
    }

    public void Dispose()
    {
        _sorter.Dispose();
        EndNaturalSorts();
    }

    private void EndNaturalSort(int column)
    {
        _natural[column]?.Dispose();
        _natural[column] = null;
    }

    [MethodImpl(Portable.Inline)]
    private void Observe(int column, ReadOnlySpan<byte> record)
    {
        Surveys[column].Observe(_values, column, record);
        if (!Surveys[column].IsNumericText)
            EndNaturalSort(column);
    }

    /// <summary>For a record that the sieve has ruled out by the text of the first column.</summary>
    [MethodImpl(Portable.Hot)]
    private bool MayLeadNaturally(ReadOnlySpan<byte> record)
    {
        if (_natural[0] is null)
            return false;
        Observe(0, record);
        return _natural[0] is { } sorter && !sorter.Drops(NaturalKeyThrough(0, record));
    }

    [MethodImpl(Portable.Hot)]
    private ReadOnlySpan<byte> NaturalKey(int column, ReadOnlySpan<byte> record)
    {
        NaturalKeyThrough(column, record);
        _naturalKey.Add(_key.Span[_starts[column + 1]..]);
        return _naturalKey.Span;
    }

    [MethodImpl(Portable.Inline)]
    private ReadOnlySpan<byte> NaturalKeyThrough(int column, ReadOnlySpan<byte> record)
    {
        _naturalKey.Set(_key.Span[.._starts[column]]);
        _values.WriteQuickNaturalKey(column, record, _naturalKey);
        if (_orderBy[column].Descending)
            KeyCodec.Invert(_naturalKey.Span[_starts[column]..]);
        return _naturalKey.Span;
    }

    /// <summary>Rules out nothing while the survey still needs every record.</summary>
    private sealed class AfterSurvey(TopSieve sieve, TermSurvey survey) : Predicate
    {
        [MethodImpl(Portable.Hot)]
        public override bool Test(ReadOnlySpan<byte> record) => survey.IsNumericText || sieve.Test(record);
    }
}
