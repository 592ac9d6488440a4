using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>
/// Writes a commit's entries for changes to different keys. Where it has one already, that stays, or goes if all is as it
/// was.
/// </summary>
internal sealed class EntryWriter : IDisposable
{
    private readonly TableHistory _history;
    private readonly long _commit;
    private readonly Field[] _key;
    private readonly IChangeSet _changes;
    private readonly ITableWriter _writer;
    private readonly KeyBatch? _batch;
    private readonly List<(byte[] Before, byte[] After)> _waiting = [];
    private long _waitingBytes;
    private Tally _tally;

    public EntryWriter(IWriteSession session, TableHistory history, long commit, bool hasEntries)
    {
        _history = history;
        _commit = commit;
        _key = new KeyMaker(history.Schema, history.Schema.PrimaryKey?.Columns ?? history.State.Key).Fields;
        _batch = hasEntries ? new([.. _key.Select(field => field.Kind), DataType.Long]) : null;
        _changes = session.BeginChanges(Blame.Plain, isFetchedFrom: hasEntries);
        _writer = _changes.For(history.Entries.Table.Schema);
    }

    /// <summary>Either may be empty, and they differ.</summary>
    public void Add(ReadOnlySpan<byte> before, ReadOnlySpan<byte> after)
    {
        if (_batch is null)
        {
            Insert(before, after);
            return;
        }

        _batch.AddKeyOf(before.IsEmpty ? after : before, _key);
        _batch.AddValue(ValueCodec.ToBytes(DataType.Long, _commit));
        _waiting.Add((before.ToArray(), after.ToArray()));
        _waitingBytes += before.Length + after.Length;
        if (_batch.IsFull || _waitingBytes > Scratch.DefaultSpoolBytes)
            MergeWaiting(_batch);
    }

    public Tally Finish()
    {
        if (_batch is { Count: > 0 })
            MergeWaiting(_batch);
        _changes.Finish();
        return _tally;
    }

    public void Dispose() => _changes.Dispose();

    private void Insert(ReadOnlySpan<byte> before, ReadOnlySpan<byte> after)
    {
        _writer.Insert(_history.Entries.Make(_commit, before, [], before.IsEmpty ? after : before, _key), Blame.NoRow);
        _tally += Tally.Of(!before.IsEmpty, !after.IsEmpty);
    }

    private void MergeWaiting(KeyBatch batch)
    {
        EntryTable entries = _history.Entries;
        var earlier = new (RecordId Id, byte[] Entry)?[_waiting.Count];
        using (FetchStream found = entries.Table.Session.FetchByKey(entries.Table.Schema, entries.ByKeyAndCommit, batch))
        {
            while (found.Next())
                earlier[found.Answers] = (found.Id, found.Record.ToArray());
        }

        for (int i = 0; i < earlier.Length; i++)
        {
            if (earlier[i] is (RecordId id, byte[] entry))
                Merge(id, entry, _waiting[i].Before, _waiting[i].After);
            else
                Insert(_waiting[i].Before, _waiting[i].After);
        }

        batch.Clear();
        _waiting.Clear();
        _waitingBytes = 0;
    }

    private void Merge(RecordId id, byte[] entry, byte[] before, byte[] after)
    {
        ReadOnlySpan<byte> original = _history.BeforeOf(entry);
        _tally -= Tally.Of(!original.IsEmpty, before.Length > 0);
        if (original.SequenceEqual(after) && _history.Entries.NoteOf(entry).IsEmpty)
            _writer.Remove(id, entry);
        else
            _tally += Tally.Of(!original.IsEmpty, after.Length > 0);
    }
}
