using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>
/// Finds records again that have got new ids since they were read, as when their table was optimized. A record is the same if it has the
/// key and the stamp that it had, so one that was removed and added again stays missing.
/// </summary>
internal sealed class RecordTracer(Scratch scratch) : IDisposable
{
    private readonly Spool _keys = new(scratch);
    private readonly List<TableSchema> _readFrom = [];
    private readonly ByteBuffer _key = new();
    private readonly byte[] _id = new byte[RecordId.Size];

    public void Add(RecordId id, ReadOnlySpan<byte> record, TableSchema then)
    {
        if (!_readFrom.Contains(then))
            _readFrom.Add(then);
        _key.Clear().AddCount(_readFrom.IndexOf(then));
        foreach (IndexColumn column in then.PrimaryKey?.Columns ?? [])
            _key.AddCounted(then.FieldOf(column.Id).Bytes(record));
        id.Write(_id);
        _keys.Add(_id, _key.Span);
    }

    /// <summary>Gives for an id from then the record's id now.</summary>
    public Func<RecordId, RecordId> Trace(Table table, Warnings warnings)
    {
        TableSchema now = table.Schema;
        if (!_readFrom.Exists(then => HasMoved(then, now)))
            return static id => id;

        Dictionary<RecordId, RecordId> moved = [];
        List<RecordId> ids = [];
        KeyLookup? lookup = now.PrimaryKey is null ? null : new(table, TextConventions.None);
        for (ItemReader items = _keys.Read(); items.Next();)
        {
            var key = new ByteReader(items.Payload);
            TableSchema then = _readFrom[(int)key.Count()];
            if (!HasMoved(then, now))
                continue;
            if (lookup is null || then.PrimaryKey?.Columns.SequenceEqual(now.PrimaryKey!.Columns) != true)
                warnings.Say(
                    $"Table '{now.Name}' was optimized or restored after the piped records were read, and they have no primary key to be "
                        + "found by. Those that have moved count as removed. Get them again."
                );
            else if (lookup.TryAdd(ValuesOf(key, then)))
                ids.Add(RecordId.Read(items.Key));
            if (lookup is { IsFull: true })
                Fetch(lookup, ids, moved);
        }

        if (ids.Count > 0)
            Fetch(lookup!, ids, moved);
        return id => moved.TryGetValue(id, out RecordId found) ? found : id;
    }

    public void Dispose() => _keys.Dispose();

    private static bool HasMoved(TableSchema then, TableSchema now) => then.Definition.StorageId != now.Definition.StorageId;

    private static object?[] ValuesOf(ByteReader key, TableSchema then)
    {
        object?[] values = new object?[then.PrimaryKey!.Columns.Length];
        for (int i = 0; i < values.Length; i++)
            values[i] = ValueCodec.Read(then.ColumnOf(then.PrimaryKey.Columns[i].Id).Type.Kind, key.Counted());
        return values;
    }

    private static void Fetch(KeyLookup lookup, List<RecordId> ids, Dictionary<RecordId, RecordId> moved)
    {
        using (FetchStream found = lookup.Fetch())
        {
            while (found.Next())
            {
                if (found.Id.Stamp == ids[found.Answers].Stamp)
                    moved[ids[found.Answers]] = found.Id;
            }
        }

        lookup.Clear();
        ids.Clear();
    }
}
