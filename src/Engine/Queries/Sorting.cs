using System.Globalization;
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
    public static RecordStream Sort(Table table, RecordStream records, Query query)
    {
        var sorter = new Sorter(table.Scratch, query.First > long.MaxValue - query.Skip ? long.MaxValue : query.Skip + query.First);
        try
        {
            ByteBuffer key = new();
            ByteBuffer payload = new();
            while (records.Next())
            {
                WriteSortKey(table.Schema.Layout, query.OrderBy, records.Record, key.Clear());
                sorter.Add(key.Span, StoredStream.Pack(records.Id, records.Record, payload));
            }

            return new StoredStream(sorter.Sort(), sorter);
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
