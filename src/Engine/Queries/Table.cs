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

    /// <summary>
    /// The store finds what it can. What it leaves is done here: judging the rest of the filter, sorting, skipping, cutting.
    /// </summary>
    public RecordStream Run(Query query)
    {
        Found found = session.Find(schema, query);
        RecordStream records = found.Records;
        try
        {
            if (!found.IsExact)
                records = Recheck(records, query);
        }
        catch
        {
            records.Dispose();
            throw;
        }

        if (query.OrderBy.Length > 0 && !found.IsOrdered)
            records = Sorting.Sort(this, records, query);
        if (query.Skip > 0 || query.First != long.MaxValue)
            records = new NarrowedStream(records, null, query.Skip, query.First);
        return records;
    }

    private RecordStream Recheck(RecordStream candidates, Query query)
    {
        Filter filter = query.Filter;
        if (filter.PartInTurn is { Proviso: { } proviso } part)
        {
            // The part with effects must meet only the records that the parts before it let through.
            var narrowed = new NarrowedStream(candidates, Compile(filter.Assuming(externalsHold: true)), 0, long.MaxValue);
            return new ProvisionalStream(this, narrowed, part.Test, proviso);
        }

        // Whoever takes the records may change what a formula reads, unless they must wait for a sort.
        List<Func<bool>> watches = [.. filter.Nodes().Select(node => (node as Filter.Computed)?.IsCurrent).OfType<Func<bool>>()];
        if (watches.Count == 0 || query.OrderBy.Length > 0)
            return new NarrowedStream(candidates, Compile(filter), 0, long.MaxValue);
        proviso = new(() => watches.TrueForAll(isCurrent => isCurrent()), Compile(filter.WithoutFormulas()).Test);
        return new ProvisionalStream(this, candidates, Compile(filter).Test, proviso);
    }
}

internal static class Tables
{
    public static Table Open(this ISession session, string name) => new(session, session.Schemas.Require(name));

    public static Table Open(this ISession session, TableSchema schema) => new(session, schema);
}
