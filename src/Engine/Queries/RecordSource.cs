using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Queries;

/// <summary>About how large a source is at most, and whether a filter may have made it much smaller.</summary>
internal readonly record struct SourceSize(long Most, bool IsFiltered);

/// <summary>Records that can be asked for as a store's are: a table, or something made of tables.</summary>
internal abstract class RecordSource(ISession session, TableSchema schema)
{
    /// <summary>For a source made of several tables, that of the first.</summary>
    public ISession Session => session;

    public TableSchema Schema => schema;

    public Scratch Scratch => session.Scratch;

    public abstract SourceSize Size { get; }

    /// <summary>The table whose records these are, with their ids. Null if they are made.</summary>
    public virtual Table? Origin => null;

    public Predicate Compile(Filter filter) => schema.Compile(filter, session.Wildcards);

    /// <summary>As <see cref="ISession.Find"/>, but the order may have calculations in it.</summary>
    /// <param name="steps">Takes what is done, for an explanation. No part of a filter that has effects is then run.</param>
    public abstract Found Find(Query query, List<PlanStep>? steps = null);

    /// <summary>The tables that its columns come from.</summary>
    public abstract IEnumerable<Ancestor> Ancestors();

    /// <summary>Whether finding a few values of a column is much less work than reading everything.</summary>
    public abstract bool CanSeek(int columnId);

    /// <summary>
    /// The store finds what it can. What it leaves is done here: judging the rest of the filter, sorting, skipping, cutting.
    /// </summary>
    public RecordStream Run(Query query, List<PlanStep>? steps = null, SortReview? review = null)
    {
        Found found = Find(query, steps);
        RecordStream records = found.Records;
        try
        {
            if (query.OrderBy.Length > 0 && !found.IsOrdered)
                records = Sorting.Sort(this, found, query, review);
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

/// <param name="Ids">For each of the table's columns that the source has, its id there.</param>
internal sealed record Ancestor(Table Table, Dictionary<int, int> Ids)
{
    /// <summary>Null if the source lacks one of them.</summary>
    public IndexColumn[]? Find(IndexColumn[] columns) =>
        Array.TrueForAll(columns, column => Ids.ContainsKey(column.Id))
            ? Array.ConvertAll(columns, column => column with { Id = Ids[column.Id] })
            : null;

    /// <param name="newId">Null for a column that is left out.</param>
    public Ancestor Through(Func<int, int?> newId) =>
        this with
        {
            Ids = Ids.Where(each => newId(each.Value) is not null).ToDictionary(each => each.Key, each => newId(each.Value)!.Value),
        };
}

internal sealed record PlanStep(string Text, IndexDefinition? Index = null, string? Statement = null);
