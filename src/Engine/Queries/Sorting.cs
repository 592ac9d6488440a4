using System.Globalization;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Queries;

/// <summary>The order of Sort-Object, on record bytes.</summary>
internal static class Sorting
{
    public static SortColumn RequireOrdered(this TableSchema schema, string name, bool descending = false)
    {
        int position = schema.Require(name);
        if (schema.Columns[position].Type.IsOrdered)
            return new(position, descending);
        throw new EngineException(
            ErrorKind.InvalidFilter,
            $"Column '{name}' of table '{schema.Name}' holds arrays or objects, which have no order."
        )
        {
            Table = schema.Name,
            Column = name,
            Remedy = "Pipe the records to Sort-Object or Group-Object.",
        };
    }

    /// <summary>Bytes that sort as Sort-Object sorts these columns.</summary>
    [MethodImpl(Portable.Hot)]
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

    /// <summary>Reads and disposes the records.</summary>
    public static RecordStream Sort(Table table, Found found, Query query)
    {
        List<SortGatherer> parts = [];
        try
        {
            table.Gather(
                found,
                query.Filter,
                parts,
                role => new(table.Schema.Layout, query, table.Scratch.WithShareOfSortBudget(role.Count))
            );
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
