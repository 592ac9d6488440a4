using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Queries;

/// <summary>What to find out about which groups.</summary>
/// <param name="Sums">For an average too.</param>
internal sealed record Measurement(Term[] GroupBy, Term[] Measured, bool Sums, bool Extremes, bool Distinct)
{
    /// <summary>Those that make the groups come first.</summary>
    public Term[] Terms { get; } = [.. GroupBy, .. Measured];
}

/// <summary>Counts and sums on record bytes, on several threads. Each thread's groups are merged as they are asked for.</summary>
internal sealed class Aggregator(RecordSource source, Measurement measurement) : IDisposable
{
    private readonly List<GroupGatherer> _parts = [];
    private Totals? _totals;

    public Measurement Measurement => measurement;

    public void Read(Filter filter)
    {
        if (measurement.Terms.Length == 0 && filter is Filter.Constant { Value: true } && source is Table table)
        {
            _totals = new(table.Size.Most, []);
            return;
        }

        if (
            source is Table whole
            && measurement is { GroupBy: [], Extremes: false, Distinct: false }
            && Array.TrueForAll(measurement.Measured, term => term.Position >= 0)
        )
        {
            _totals = whole.Session.TryTotal(whole.Schema, filter, Array.ConvertAll(measurement.Measured, term => term.Position));
            if (_totals is not null)
                return;
        }

        bool needsHost = Array.Exists(measurement.Terms, term => term.AlwaysNeedsHost);
        var query = new Query(filter)
        {
            Columns = TermValues.ColumnsOf(source.Schema, measurement.Terms),
            InAnyOrder = !needsHost && filter.PartInTurn is null,
        };
        Found found = source.Find(query);
        using (found.Records)
            source.Gather(found, filter, maySplit: !needsHost, _parts, role => new(source, measurement, role));
    }

    /// <summary>The groups in the order of their values; without grouping, exactly one. It needs no transaction.</summary>
    public IEnumerable<Group> Groups()
    {
        List<IEnumerator<Group>> runs = [.. _parts.SelectMany(part => part.Runs()).Select(run => run.GetEnumerator())];
        runs.RemoveAll(run => !run.MoveNext());
        if (runs.Count == 0 && measurement.GroupBy.Length == 0)
            yield return Whole();

        DistinctCounter? distinct = measurement.Distinct ? new([.. _parts.Select(part => part.DistinctValues())]) : null;
        while (runs.Count > 0)
        {
            Group group = TakeLowest(runs);
            distinct?.CountFor(group);
            yield return group;
        }
    }

    public void Dispose() => _parts.ForEach(part => part.Dispose());

    private Group Whole()
    {
        var group = new Group(source.Schema, measurement, [], carriesErrors: false) { Count = _totals?.Count ?? 0 };
        for (int i = 0; i < _totals?.Columns.Length; i++)
            group.Figures[i].AddTotal(_totals.Columns[i].Count, _totals.Columns[i].Sum);
        return group;
    }

    private static Group TakeLowest(List<IEnumerator<Group>> runs)
    {
        Group lowest = runs[0].Current;
        foreach (IEnumerator<Group> run in runs)
            lowest = Group.Compare(run.Current, lowest) < 0 ? run.Current : lowest;

        for (int i = runs.Count - 1; i >= 0; i--)
        {
            Group group = runs[i].Current;
            if (Group.Compare(group, lowest) != 0)
                continue;
            if (group != lowest)
                lowest.Absorb(group);
            if (!runs[i].MoveNext())
                runs.RemoveAt(i);
        }

        return lowest;
    }
}
