using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>
/// Counts and sums on record bytes. Groups are kept in memory until they fill the sort budget. The records of any further
/// groups are sorted, and summed a group at a time as they are asked for.
/// </summary>
internal sealed class Aggregator(TableSchema schema, Scratch scratch, int[] measured, SortColumn[] groupBy, bool extremes) : IDisposable
{
    // Estimates. A value is held as text and in several keys.
    private const int BytesPerGroup = 200;
    private const int BytesPerFigure = 200;
    private const int CopiesPerValue = 6;
    private readonly KeyMaker _keys = new(
        schema,
        Array.ConvertAll(
            groupBy,
            column => new IndexColumn(schema.Columns[column.Position].Id, schema.Columns[column.Position].CaseSensitive)
        )
    );
    private readonly int[] _used = [.. groupBy.Select(column => column.Position).Union(measured)];
    private readonly List<Group> _groups = [];
    private readonly KeySet _seen = new();
    private readonly ByteBuffer _key = new();
    private readonly ByteBuffer _sortKey = new();
    private long _room = scratch.SortBytes;
    private Sorter? _rest;
    private RecordBuilder? _trimmer;

    public string[] GroupNames => Array.ConvertAll(groupBy, column => schema.Columns[column.Position].Name);

    [MethodImpl(Portable.Hot)]
    public void Read(Table table, Filter filter)
    {
        if (groupBy.Length == 0)
            _groups.Add(NewGroup([]));
        if (_used.Length == 0 && filter is Filter.Constant { Value: true })
        {
            _groups[0].Count = table.Session.Count(schema);
            return;
        }

        using RecordStream records = table.Run(new(filter));
        while (records.Next())
        {
            ReadOnlySpan<byte> record = records.Record;
            if ((groupBy.Length == 0 ? _groups[0] : GroupInMemory(record)) is { } group)
                group.Add(record);
            else
                PutAside(record);
        }
    }

    /// <summary>The groups in the order of their values; without grouping, exactly one. It needs no transaction.</summary>
    public IEnumerable<Group> Groups()
    {
        using IEnumerator<Group> rest = SortedGroups().GetEnumerator();
        bool hasMore = rest.MoveNext();
        foreach (Group group in _groups.OrderBy(group => group.SortKey, Comparer<byte[]>.Create(Compare)))
        {
            while (hasMore && Compare(rest.Current.SortKey, group.SortKey) < 0)
            {
                yield return rest.Current;
                hasMore = rest.MoveNext();
            }

            yield return group;
        }

        while (hasMore)
        {
            yield return rest.Current;
            hasMore = rest.MoveNext();
        }
    }

    public void Dispose() => _rest?.Dispose();

    private static int Compare(byte[] a, byte[] b) => a.AsSpan().SequenceCompareTo(b);

    [MethodImpl(Portable.Hot)]
    private Group? GroupInMemory(ReadOnlySpan<byte> record)
    {
        _keys.Write(record, _key.Clear());
        if (_seen.NumberOf(_key.Span) is int number and >= 0)
            return _groups[number];
        _room -= BytesPerGroup + (BytesPerFigure * measured.Length);
        foreach (int position in _used)
            _room -= (long)CopiesPerValue * schema.Layout.Fields[position].Bytes(record).Length;
        if (_room < 0)
            return null;
        _seen.Add(_key.Span);
        _groups.Add(NewGroup(record));
        return _groups[^1];
    }

    /// <summary>A culture may sort values alike that are different groups, so the group's key follows the sort key.</summary>
    private void PutAside(ReadOnlySpan<byte> record)
    {
        Sorting.WriteSortKey(schema.Layout, groupBy, record, _sortKey.Clear());
        _sortKey.Add(_key.Span);
        _trimmer ??= RecordBuilder.ForReading(schema.Layout);
        (_rest ??= new(scratch)).Add(_sortKey.Span, _trimmer.Keep(_used, record));
    }

    private IEnumerable<Group> SortedGroups()
    {
        ItemReader? items = _rest?.Sort();
        bool hasMore = items?.Next() == true;
        while (hasMore)
        {
            Group group = NewGroup(items!.Payload);
            _key.Set(items.Key);
            while (hasMore && items.Key.SequenceEqual(_key.Span))
            {
                group.Add(items.Payload);
                hasMore = items.Next();
            }

            yield return group;
        }
    }

    private Group NewGroup(ReadOnlySpan<byte> record)
    {
        object?[] values = new object?[groupBy.Length];
        for (int i = 0; i < values.Length; i++)
            values[i] = schema.Layout.Fields[groupBy[i].Position].Read(record);
        Sorting.WriteSortKey(schema.Layout, groupBy, record, _sortKey.Clear());
        return new(values, _sortKey.ToArray(), Array.ConvertAll(measured, position => new Figures(schema, position, extremes)));
    }
}

internal sealed record Group(object?[] Values, byte[] SortKey, Figures[] Figures)
{
    public long Count { get; set; }

    [MethodImpl(Portable.Inline)]
    public void Add(ReadOnlySpan<byte> record)
    {
        Count++;
        foreach (Figures figures in Figures)
            figures.Add(record);
    }
}
