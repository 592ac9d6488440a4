using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Reading;

/// <summary>Answers a batch of keys or ids one by one, as they are asked for, so that only one record is in memory.</summary>
internal abstract class Fetch(int count) : FetchStream
{
    private readonly ByteBuffer _record = new();
    private RecordId _id;
    private int _answers = -1;

    public override ReadOnlySpan<byte> Record => _record.Span;

    public override RecordId Id => _id;

    public override int Answers => _answers;

    public override bool Next()
    {
        while (_answers + 1 < count)
        {
            _answers++;
            if (TryRead(_answers, _record) is not RecordId id)
                continue;
            _id = id;
            return true;
        }

        return false;
    }

    protected abstract RecordId? TryRead(int number, ByteBuffer record);
}

internal sealed class IdFetch(StoredTable table, IReadOnlyList<RecordId> ids) : Fetch(ids.Count)
{
    protected override RecordId? TryRead(int number, ByteBuffer record)
    {
        RecordId id = ids[number];
        return table.TryRead(id.Place, record) == id ? id : null;
    }
}

internal sealed class KeyFetch(IndexKeys index, KeyBatch keys) : Fetch(keys.Count)
{
    private readonly ByteBuffer _key = new(32);

    protected override RecordId? TryRead(int number, ByteBuffer record)
    {
        IndexColumn[] columns = index.Definition.Columns;
        _key.Clear();
        for (int i = 0; i < columns.Length; i++)
            KeyCodec.Write(keys.KindOf(i), keys.ValueOf(number, i), columns[i].CaseSensitive, _key);
        KeyCodec.Shorten(_key);
        return index.Fetch(_key.Span, record);
    }
}
