using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Embedded.Reading;

/// <summary>Finds the records of a query by an index or a scan, as the planner says.</summary>
internal static class Finder
{
    private const int FewPlaces = 4096;
    private const int MostPlaces = 1 << 20;

    public static Found Find(StoredTable table, Query query)
    {
        Plan plan = Planner.Choose(table.Schema, query);
        Predicate? test = plan.EngineFilter is Filter.Constant { Value: true } ? null : table.Compile(plan.EngineFilter);
        RecordStream records = ByIndex(table, plan, query, test) ?? Scan(table, plan, query, test);
        return new(records, IsExact: !query.Filter.HasExternalPart, plan.IsInIndexOrder);
    }

    /// <summary>Null if there is no index, or it names so many records that a scan is quicker.</summary>
    private static NarrowedStream? ByIndex(StoredTable table, Plan plan, Query query, Predicate? test)
    {
        if (plan.Index is null)
            return null;
        var found = new IndexStream(table, plan);
        long worthwhile = Math.Max(FewPlaces, Math.Min(MostPlaces, table.File.Header.RecordCount / 8));
        return plan.IsInIndexOrder || found.TryReadGroup(worthwhile) ? new(found, test, 0, long.MaxValue) : null;
    }

    private static RecordStream Scan(StoredTable table, Plan plan, Query query, Predicate? test)
    {
        bool readsAll = query.OrderBy.Length > 0 || query.First == long.MaxValue;
        bool isLarge = table.File.PageCount > 4 * ParallelScan.PagesPerRange;

        // Only committed pages may be read by several threads.
        if (readsAll && isLarge && table.File is not WritableFile { IsChanged: true })
            return new ParallelScan(table, test is null ? null : plan.EngineFilter);
        return new ScanStream(table, test);
    }
}
