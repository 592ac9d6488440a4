using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>The order of Sort-Object, on record bytes.</summary>
internal static class Sorting
{
    /// <summary>An object column passes, since only its values can show whether they have an order.</summary>
    public static Term RequireOrdered(this TableSchema schema, string name)
    {
        var term = Term.Of(schema, schema.Require(name));
        return term.IsColumnOf(DataType.Bytes, schema) ? throw schema.Unordered(name) : term;
    }

    public static EngineException Unordered(this TableSchema schema, string column) =>
        new(ErrorKind.InvalidFilter, $"Column '{column}' of table '{schema.Name}' holds arrays or objects, which have no order.")
        {
            Table = schema.Name,
            Column = column,
            Remedy = "Give a script block that picks a value from them, or pipe the records to Sort-Object or Group-Object.",
        };

    /// <summary>Reads and disposes the records.</summary>
    public static RecordStream Sort(RecordSource source, Found found, Query query, SortReview? review)
    {
        List<SortGatherer> parts = [];
        try
        {
            bool maySplit = !Array.Exists(query.OrderBy, column => column.Term.AlwaysNeedsHost);
            source.Gather(found, query.Filter, maySplit, parts, role => new(source, query, role));
            var sorted = new ItemReader[parts.Count];
            SideBySide.Run(parts.Count, i => sorted[i] = parts[i].Sort());
            review?.Warn(source, query, parts);
            return new StoredStream(Sorter.Merge(sorted), parts);
        }
        catch
        {
            parts.ForEach(part => part.Dispose());
            throw;
        }
        finally
        {
            found.Records.Dispose();
        }
    }
}
