using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>Listens to one set of changes to a table, and turns them into entries: one net change for each key in a commit.</summary>
internal sealed class Recorder(TableSchema table, Scratch scratch) : IDisposable
{
    private readonly KeyMaker _keys = new(table, TableHistory.RequireKey(table).Columns);
    private readonly Sorter _events = new(scratch);
    private readonly ByteBuffer _key = new();
    private readonly ByteBuffer _newKey = new();
    private readonly ByteBuffer _payload = new();

    public TableSchema Table => table;

    public bool HasHeard { get; private set; }

    /// <summary>A record that gets another key leaves the one line and arrives in the other.</summary>
    public void Listen(RecordId id, ReadOnlySpan<byte> before, ReadOnlySpan<byte> after)
    {
        HasHeard = true;
        _keys.Write(before.IsEmpty ? after : before, _key.Clear());
        if (!before.IsEmpty && !after.IsEmpty)
        {
            _keys.Write(after, _newKey.Clear());
            if (!_newKey.Span.SequenceEqual(_key.Span))
            {
                Note(_newKey, id, [], after);
                after = [];
            }
        }

        Note(_key, id, before, after);
    }

    /// <summary>Returns what it adds to the commit's tally.</summary>
    /// <param name="hasEntries">An earlier step of the commit has written some, which these changes are merged into.</param>
    public Tally Write(IWriteSession session, long commit, bool hasEntries)
    {
        using var entries = new EntryWriter(session, new(session.Open(table), readsStateLate: true), commit, hasEntries);
        ByteBuffer before = new();
        ByteBuffer after = new();
        ItemReader events = _events.Sort();
        bool hasMore = events.Next();
        while (hasMore)
        {
            // Within a set, several records may have a key in turn or at once. One at most had it at the start, and one at the end.
            _key.Set(events.Key[..^RecordId.Size]);
            before.Clear();
            after.Clear();
            while (hasMore && events.Key[..^RecordId.Size].SequenceEqual(_key.Span))
                hasMore = FollowRecord(events, before, after);
            if (!before.Span.SequenceEqual(after.Span))
                entries.Add(before.Span, after.Span);
        }

        return entries.Finish();
    }

    public void Dispose() => _events.Dispose();

    private void Note(ByteBuffer key, RecordId id, ReadOnlySpan<byte> before, ReadOnlySpan<byte> after)
    {
        id.Write(key.Extend(RecordId.Size));
        _payload.Clear().AddCounted(before);
        _payload.Add(after);
        _events.Add(key.Span, _payload.Span);
    }

    /// <summary>Reads all events of one record under one key. False if no more follow.</summary>
    private bool FollowRecord(ItemReader events, ByteBuffer before, ByteBuffer after)
    {
        _newKey.Set(events.Key);
        if (new ByteReader(events.Payload).Counted() is { IsEmpty: false } first)
            before.Set(first);
        bool hasMore;
        do
        {
            var change = new ByteReader(events.Payload);
            change.Counted();
            _payload.Set(change.Rest);
            hasMore = events.Next();
        } while (hasMore && events.Key.SequenceEqual(_newKey.Span));

        if (_payload.Length > 0)
            after.Set(_payload.Span);
        return hasMore;
    }
}
