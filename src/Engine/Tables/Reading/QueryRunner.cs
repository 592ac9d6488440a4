using System.Globalization;
using PSRecordDb.Engine.Filters;
using PSRecordDb.Engine.Heap;
using PSRecordDb.Engine.Storage;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Tables;

/// <summary>Turns a query into a stream: find, let the host judge its parts, sort, skip and cut.</summary>
internal static class QueryRunner
{
    private const int FewPlaces = 4096,
        MostPlaces = 1 << 20;

    public static RecordStream Run(this Table table, Query query)
    {
        Plan plan = Planner.Choose(table.Schema, query);
        Predicate? hostTest = query.Filter.HasExternalPart ? table.Compile(query.Filter) : null;
        bool sorts = query.OrderBy.Length > 0 && !plan.IsInIndexOrder;
        RecordStream stream = Find(table, plan, query, readsAll: sorts || query.First == long.MaxValue);
        if (query.Filter.PartInTurn is { Proviso: { } proviso } part)
            stream = new ProvisionalStream(table, stream, part.Test, proviso);
        else if (hostTest is not null)
            stream = new NarrowedStream(stream, hostTest, 0, long.MaxValue);
        if (sorts)
            stream = Sort(table, stream, query);
        return query.Skip == 0 && query.First == long.MaxValue ? stream : new NarrowedStream(stream, null, query.Skip, query.First);
    }

    public static SortColumn RequireOrdered(this Table table, string name, bool descending = false) =>
        table.Schema.Require(name) is int position && table.Schema.Columns[position].Type.IsOrdered
            ? new(position, descending)
            : throw new EngineException(
                ErrorKind.InvalidFilter,
                $"Column '{name}' of table '{table.Schema.Name}' holds arrays or objects, which have no order. Pipe the records to Sort-Object or Group-Object."
            );

    /// <summary>Bytes that sort as Sort-Object sorts these columns.</summary>
    public static void WriteSortKey(RecordLayout layout, SortColumn[] columns, ReadOnlySpan<byte> record, ByteBuffer key)
    {
        foreach (SortColumn column in columns)
        {
            ref readonly Field field = ref layout.Fields[column.Position];
            int start = key.Length;
            if (field.IsNull(record))
                key.Add(KeyCodec.Null);
            else if (field.Kind == DataType.String)
                KeyCodec.WriteCollated(field.Bytes(record), CultureInfo.CurrentCulture.CompareInfo, key);
            else
                KeyCodec.Write(field.Kind, field.Bytes(record), caseSensitive: false, key);
            if (column.Descending)
                KeyCodec.Invert(key.Span[start..]);
        }
    }

    private static RecordStream Find(Table table, Plan plan, Query query, bool readsAll)
    {
        Predicate? test = plan.EngineFilter is Filter.Constant { Value: true } ? null : table.Compile(plan.EngineFilter);
        if (plan.Index is not null)
        {
            var found = new IndexStream(table, plan, plan.IsInIndexOrder ? query.OrderBy : []);
            long worthwhile = Math.Max(FewPlaces, Math.Min(MostPlaces, table.File.Header.RecordCount / 8));
            if (plan.IsInIndexOrder || found.TryReadGroup(worthwhile))
                return new NarrowedStream(found, test, 0, long.MaxValue);
        }

        bool worthSharing =
            test is not null
            && readsAll
            && table.Session.Transaction is ReadTransaction
            && table.File.PageCount > 4 * ParallelScan.PagesPerRange;
        return worthSharing ? new ParallelScan(table, plan.EngineFilter) : new ScanStream(table, test);
    }

    private static StoredStream Sort(Table table, RecordStream records, Query query)
    {
        var sorter = new Sorter(table.Scratch, query.First > long.MaxValue - query.Skip ? long.MaxValue : query.Skip + query.First);
        try
        {
            ByteBuffer key = new(),
                payload = new();
            while (records.Next())
            {
                WriteSortKey(table.Schema.Layout, query.OrderBy, records.Record, key.Clear());
                sorter.Add(key.Span, StoredStream.Pack(records.Id, records.Record, payload));
            }

            return new(sorter.Sort(), sorter);
        }
        catch
        {
            sorter.Dispose();
            throw;
        }
        finally
        {
            records.Dispose();
        }
    }
}
