using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Values that records had when they were read, to be compared with what they have now.</summary>
internal sealed class ReadRecords(Scratch scratch) : IDisposable
{
    private readonly Spool _spool = new(scratch);
    private readonly ByteBuffer _values = new();
    private readonly byte[] _id = new byte[RecordId.Size];

    /// <param name="positions">Of the columns that were read.</param>
    public void Add(RecordId id, ReadOnlySpan<byte> record, TableSchema then, int[] positions)
    {
        _values.Clear();
        foreach (int position in positions)
        {
            Field column = then.Layout.Fields[position];
            _values.AddCount(then.Columns[position].Id);
            _values.Add((byte)(column.IsNull(record) ? DataType.Null : column.Kind));
            _values.AddCounted(column.Bytes(record));
        }

        id.Write(_id);
        _spool.Add(_id, _values.Span);
    }

    public void Require(Table table, bool ignoresMissing, Func<RecordId, RecordId> idNow)
    {
        if (FirstChanged(table, ignoresMissing, idNow) is not { } change)
            return;
        throw new EngineException(ErrorKind.RecordChanged, $"{change} since it was read.")
        {
            Place = ErrorPlace.InTable(table.Schema.Name),
            Outcome = Outcomes.NothingChanged,
            Remedy = "Get it again.",
        };
    }

    /// <summary>In words, or null if all are as they were.</summary>
    public string? FirstChanged(Table table, bool ignoresMissing, Func<RecordId, RecordId> idNow)
    {
        List<RecordId> ids = [];
        List<byte[]> expected = [];
        ItemReader items = _spool.Read();
        for (bool hasMore = items.Next(); hasMore;)
        {
            ids.Clear();
            expected.Clear();
            for (long bytes = 0; hasMore && ids.Count < KeyBatch.Size && bytes < scratch.SpoolBytes; hasMore = items.Next())
            {
                ids.Add(idNow(RecordId.Read(items.Key)));
                expected.Add(items.Payload.ToArray());
                bytes += items.Payload.Length;
            }

            int present = 0;
            using FetchStream found = table.Session.FetchById(table.Schema, ids);
            for (; found.Next(); present++)
            {
                if (!Holds(table.Schema, found.Record, expected[found.Answers]))
                    return $"{table.Schema.Identify(found.Record)} has changed";
            }

            if (present < ids.Count && !ignoresMissing)
                return "a record has been removed";
        }

        return null;
    }

    public void Dispose() => _spool.Dispose();

    private static bool Holds(TableSchema now, ReadOnlySpan<byte> record, byte[] values)
    {
        var reader = new ByteReader(values);
        while (!reader.Rest.IsEmpty)
        {
            int id = (int)reader.Count();
            if (!now.HasColumn(id))
                return false;
            Field column = now.FieldOf(id);
            if (
                (DataType)reader.Byte() != (column.IsNull(record) ? DataType.Null : column.Kind)
                || !reader.Counted().SequenceEqual(column.Bytes(record))
            )
                return false;
        }

        return true;
    }
}
