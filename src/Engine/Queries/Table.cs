using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Queries;

/// <summary>A table as one session sees it, on any store.</summary>
internal sealed class Table(ISession session, TableSchema schema)
{
    public ISession Session => session;

    public TableSchema Schema => schema;

    public Scratch Scratch => session.Scratch;

    public Predicate Compile(Filter filter) => schema.Compile(filter, session.Wildcards);

    /// <summary>The store finds what it can. What it leaves is done here: judging the rest of the filter, sorting, skipping, cutting.</summary>
    public RecordStream Run(Query query)
    {
        Found found = session.Find(schema, query);
        RecordStream records = found.Records;
        try
        {
            if (query.OrderBy.Length > 0 && !found.IsOrdered)
                records = Sorting.Sort(this, found, query);
            else if (!found.IsExact)
                records = query.OrderBy.Length > 0 ? Recheck(records, query.Filter) : RecheckInPipeline(records, query.Filter);
        }
        catch
        {
            found.Records.Dispose();
            throw;
        }

        return query.Skip > 0 || query.First != long.MaxValue ? new NarrowedStream(records, null, query.Skip, query.First) : records;
    }

    /// <summary>Those of a store's candidates that the whole filter matches.</summary>
    public RecordStream Recheck(RecordStream candidates, Filter filter)
    {
        if (filter.PartInTurn is not { Proviso: { } proviso } part)
            return new NarrowedStream(candidates, Compile(filter), 0, long.MaxValue);

        // The part with effects must meet only the records that the parts before it let through.
        var narrowed = new NarrowedStream(candidates, Compile(filter.Assuming(externalsHold: true)), 0, long.MaxValue);
        return new ProvisionalStream(this, narrowed, part.Test, proviso);
    }

    /// <summary>Whoever takes each record as it is found may change what a formula has read. The host then judges the rest.</summary>
    private RecordStream RecheckInPipeline(RecordStream candidates, Filter filter)
    {
        List<Func<bool>> watches = [.. filter.Nodes().Select(node => (node as Filter.Computed)?.IsCurrent).OfType<Func<bool>>()];
        if (watches.Count == 0)
            return Recheck(candidates, filter);

        var proviso = new Proviso(() => watches.TrueForAll(isCurrent => isCurrent()), Compile(filter.WithoutFormulas()).Test);
        return new ProvisionalStream(this, candidates, Compile(filter).Test, proviso);
    }
}

internal static class Tables
{
    public static Table Open(this ISession session, string name) => new(session, session.Schemas.Require(name));

    public static Table Open(this ISession session, TableSchema schema) => new(session, schema);
}
