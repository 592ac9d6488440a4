using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Queries;

/// <summary>The order of Sort-Object, on record bytes.</summary>
internal static class Sorting
{
    public static Term RequireOrdered(this TableSchema schema, string name)
    {
        int position = schema.Require(name);
        if (schema.Columns[position].Type.IsOrdered)
            return Term.Of(schema, position);
        throw new EngineException(
            ErrorKind.InvalidFilter,
            $"Column '{name}' of table '{schema.Name}' holds arrays or objects, which have no order."
        )
        {
            Table = schema.Name,
            Column = name,
            Remedy = "Give a script block that picks a value from them, or pipe the records to Sort-Object or Group-Object.",
        };
    }

    /// <summary>Reads and disposes the records.</summary>
    public static RecordStream Sort(RecordSource source, Found found, Query query)
    {
        List<SortGatherer> parts = [];
        try
        {
            bool maySplit = !Array.Exists(query.OrderBy, column => column.Term.AlwaysNeedsHost);
            source.Gather(found, query.Filter, maySplit, parts, role => new(source, query, role));
            var sorted = new ItemReader[parts.Count];
            SideBySide.Run(parts.Count, i => sorted[i] = parts[i].Sort());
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
