using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Queries;

/// <summary>Those records of another source that a filter matches.</summary>
internal sealed class FilteredSource(RecordSource inner, Filter own) : RecordSource(inner.Session, inner.Schema)
{
    public override SourceSize Size => inner.Size with { IsFiltered = true };

    public override Table? Origin => inner.Origin;

    public override IEnumerable<Ancestor> Ancestors() => inner.Ancestors();

    public override bool CanSeek(int columnId) => own.PartInTurn is null && inner.CanSeek(columnId);

    public override Found Find(Query query, List<PlanStep>? steps = null)
    {
        // A part with effects must meet all the records, whatever else is asked of them.
        if (own.PartInTurn is not null && steps is null)
            return new(inner.Run(new(own)), IsExact: query.Filter is Filter.Constant { Value: true }, IsOrdered: false);

        Filter judged = own.PartInTurn is null ? own : own.Assuming(externalsHold: true);
        Filter both = Filter.AllOf([judged, query.Filter.Assuming(externalsHold: true)]);
        Query asked = query.Filter.PartInTurn is null ? query : query with { OrderBy = [], First = long.MaxValue };
        Found found = inner.Find(asked with { Filter = both }, steps);
        RecordStream records = found.IsExact ? found.Records : inner.Recheck(found.Records, both);
        return new(records, !query.Filter.HasExternalPart, found.IsOrdered);
    }
}
