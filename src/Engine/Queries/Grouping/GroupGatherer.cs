using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>
/// One thread's groups. They are kept in memory until they fill its share of the sort budget. The records of any further groups
/// are sorted, and summed a group at a time as they are asked for.
/// </summary>
internal sealed class GroupGatherer : IGatherer, IDisposable
{
    // Estimates. A value is held as text and in several keys.
    private const int BytesPerGroup = 250;
    private const int BytesPerFigure = 320;
    private const int CopiesPerValue = 6;

    private readonly TableSchema _schema;
    private readonly Measurement _measurement;
    private readonly Scratch _scratch;
    private readonly TermValues _values;
    private readonly bool _isOneOfSeveral;
    private readonly int[] _positions;
    private readonly List<Group> _groups = [];
    private readonly KeySet _seen = new();
    private readonly PlainValues _plain = new();
    private readonly ByteBuffer _identity = new();
    private readonly ByteBuffer _key = new();
    private readonly ByteBuffer _payload = new();
    private readonly DistinctValues? _distinct;
    private long _room;
    private Sorter? _rest;
    private RecordBuilder? _trimmer;

    public GroupGatherer(RecordSource source, Measurement measurement, GathererRole role)
    {
        _schema = source.Schema;
        _measurement = measurement;
        _scratch = source.Scratch.WithShareOfSortBudget(role.Count);
        _values = new(_schema, measurement.Terms, role.MayAskHost);
        _isOneOfSeveral = role.Count > 1;
        _positions = Array.FindAll(Array.ConvertAll(measurement.Terms, term => term.Position), position => position >= 0);
        _distinct = measurement.Distinct ? new(measurement, _scratch) : null;
        _room = _scratch.SortBytes;
        Term[] surveyed = measurement.Sums || measurement.Extremes ? measurement.Measured : [];
        Surveys = Array.ConvertAll(surveyed, term => new TermSurvey(_schema, term, measurement.Extremes));
    }

    public Predicate? Sieve => null;

    /// <summary>One for each measured term, or none if values are only counted.</summary>
    public TermSurvey[] Surveys { get; }

    [MethodImpl(Portable.Hot)]
    public bool TryTake(RecordStream current)
    {
        ReadOnlySpan<byte> record = current.Record;
        if (!_values.TryWorkOut(record))
            return false;

        for (int i = 0; i < Surveys.Length; i++)
        {
            if (Surveys[i].IsOpen)
                Surveys[i].Observe(_values, _measurement.GroupBy.Length + i, record);
        }

        _values.WriteKeys(_measurement.GroupBy.Length, record, KeyUse.Identity, _identity.Clear());
        int number = _seen.NumberOf(_identity.Span);
        Group? group = number >= 0 ? _groups[number] : TryStartGroup(record);
        if (group is null)
            PutAside(current.Id, record);
        else
            group.Add(current.Id, record, _values);
        _distinct?.Add(group is null ? _key.Span : group.Key, record, _values);
        return true;
    }

    /// <summary>Lists of groups, each in order.</summary>
    public IEnumerable<Group>[] Runs()
    {
        _groups.Sort(Group.Compare);
        return [_groups, GroupsPutAside()];
    }

    public ItemReader DistinctValues() => _distinct!.Sort();

    public void Dispose()
    {
        _rest?.Dispose();
        _distinct?.Dispose();
    }

    /// <summary>Leaves the group's key in its buffer. A culture may sort values alike that are different groups.</summary>
    private Group? TryStartGroup(ReadOnlySpan<byte> record)
    {
        _values.WriteKeys(_measurement.GroupBy.Length, record, KeyUse.GroupOrder, _key.Clear());
        _key.Add(_identity.Span);
        _room -= BytesPerGroup + (BytesPerFigure * _measurement.Measured.Length) + ((long)CopiesPerValue * _identity.Length);
        foreach (Term term in _measurement.Measured)
            _room -= term.Position < 0 ? 0 : (long)CopiesPerValue * _schema.Layout.Fields[term.Position].Bytes(record).Length;
        if (_room < 0 && _groups.Count > 0)
            return null;

        _seen.Add(_identity.Span);
        _groups.Add(new(_schema, _measurement, _key.ToArray(), _isOneOfSeveral));
        return _groups[^1];
    }

    /// <summary>A payload is the id, the record with only the columns that count, and the calculated values.</summary>
    private void PutAside(RecordId id, ReadOnlySpan<byte> record)
    {
        _trimmer ??= RecordBuilder.ForReading(_schema.Layout);
        id.Write(_payload.Clear().Extend(RecordId.Size));
        _payload.AddCounted(_trimmer.Keep(_positions, record));
        for (int i = 0; i < _values.Calculated.Length; i++)
        {
            if (_values.IsCalculated(i))
                _plain.Write(_values.Calculated[i], _payload);
        }

        (_rest ??= new(_scratch)).Add(_key.Span, _payload.Span);
    }

    private void TakeBack(ReadOnlySpan<byte> payload, Group group)
    {
        var reader = new ByteReader(payload[RecordId.Size..]);
        ReadOnlySpan<byte> record = reader.Counted();
        for (int i = 0; i < _values.Calculated.Length; i++)
            _values.Calculated[i] = _values.IsCalculated(i) ? _plain.Read(ref reader) : null;
        group.Add(RecordId.Read(payload), record, _values);
    }

    private IEnumerable<Group> GroupsPutAside()
    {
        ItemReader? items = _rest?.Sort();
        bool hasMore = items?.Next() == true;
        while (hasMore)
        {
            var group = new Group(_schema, _measurement, items!.Key.ToArray(), _isOneOfSeveral);
            while (hasMore && items.Key.SequenceEqual(group.Key))
            {
                TakeBack(items.Payload, group);
                hasMore = items.Next();
            }

            yield return group;
        }
    }
}
