using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>What to find out about which groups.</summary>
/// <param name="Sums">For an average too.</param>
internal sealed record Measurement(Term[] GroupBy, Term[] Measured, bool Sums, bool Minimum, bool Maximum, bool Distinct)
{
    public bool Extremes => Minimum || Maximum;

    /// <summary>Those that make the groups come first.</summary>
    public Term[] Terms { get; } = [.. GroupBy, .. Measured];
}

/// <summary>Counts and sums on record bytes, on several threads. Each thread's groups are merged as they are asked for.</summary>
internal sealed class Aggregator(RecordSource source, Measurement measurement, Warnings warnings) : IDisposable
{
    private readonly List<GroupGatherer> _parts = [];
    private readonly OrderWarnings _warnings = OrderWarnings.For(warnings, source.Schema);
    private List<Group> _totalled = [];
    private TermSurvey[] _surveys = [];

    public Measurement Measurement => measurement;

    public void Read(Filter filter)
    {
        if (measurement.Terms.Length == 0 && filter is Filter.Constant { Value: true } && source is Table table)
        {
            _totalled = [Whole(table.Session.Count(table.Schema))];
            return;
        }

        if (TryTotal(filter) is { } subtotals)
        {
            _totalled = GroupsOf(subtotals);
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
        _surveys = TermSurvey.Merge(_parts.Select(part => part.Surveys));
        _warnings.OfFigures(_surveys, measurement);
    }

    /// <summary>The groups in the order of their values; without grouping, exactly one. It needs no transaction.</summary>
    public IEnumerable<Group> Groups()
    {
        List<IEnumerator<Group>> runs = [.. _parts.SelectMany(part => part.Runs()).Append(_totalled).Select(run => run.GetEnumerator())];
        runs.RemoveAll(run => !run.MoveNext());
        if (runs.Count == 0 && measurement.GroupBy.Length == 0)
            yield return Whole(0);

        DistinctCounter? distinct = measurement.Distinct ? new([.. _parts.Select(part => part.DistinctValues())]) : null;
        bool mayDiffer = Array.Exists(_surveys, survey => survey.MayDifferNaturally);
        while (runs.Count > 0)
        {
            Group group = TakeLowest(runs);
            distinct?.CountFor(group);
            for (int i = 0; i < _surveys.Length; i++)
                group.Figures[i].Settle(_surveys[i]);
            if (mayDiffer)
                _warnings.OfNumericText([.. group.Figures.Where(DiffersNaturally).Select(figures => figures.Name)]);
            yield return group;
        }
    }

    public void Dispose() => _parts.ForEach(part => part.Dispose());

    private bool DiffersNaturally(Figures figures, int measured) => _surveys[measured].MayDifferNaturally && figures.DiffersNaturally;

    private Group Whole(long count) => new(source.Schema, measurement, [], carriesErrors: false) { Count = count };

    private List<Subtotal>? TryTotal(Filter filter)
    {
        if (
            source is not Table
            || measurement.Extremes
            || measurement.Distinct
            || Array.Exists(measurement.Terms, term => term.Position < 0)
        )
            return null;
        return source.Session.TryTotal(source.Schema, filter, PositionsOf(measurement.GroupBy), PositionsOf(measurement.Measured));

        static int[] PositionsOf(Term[] terms) => Array.ConvertAll(terms, term => term.Position);
    }

    private List<Group> GroupsOf(List<Subtotal> subtotals)
    {
        var values = new TermValues(source.Schema, measurement.GroupBy);
        var key = new ByteBuffer();
        var seen = new KeySet();
        List<Group> groups = [];
        foreach (Subtotal subtotal in subtotals)
        {
            values.WriteKeys(measurement.GroupBy.Length, subtotal.Record, KeyUse.GroupOrder, key.Clear());
            values.WriteKeys(measurement.GroupBy.Length, subtotal.Record, KeyUse.Identity, key);
            if (seen.NumberOf(key.Span) < 0)
            {
                seen.Add(key.Span);
                groups.Add(new(source.Schema, measurement, key.ToArray(), carriesErrors: false));
            }

            groups[seen.NumberOf(key.Span)].Add(subtotal, values);
        }

        groups.Sort(Group.Compare);
        return groups;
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
