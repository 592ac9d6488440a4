using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>
/// Entries and present records, sorted into lines. Each version is a record as it was before a commit, and the present record,
/// if there is one, comes last. All reading of history is a walk through these.
/// </summary>
internal sealed class Versions(TableHistory history) : IDisposable
{
    /// <summary>Stands for the commit that has yet to change a present record.</summary>
    public const long Present = long.MaxValue;

    private const int CommitSize = 8;
    private readonly Sorter _sorter = new(history.Table.Scratch);
    private readonly KeyMaker _key = new(history.Schema, history.State.Key);
    private readonly ByteBuffer _line = new();
    private readonly ByteBuffer _payload = new();

    /// <summary>Some entry has lost a value to a new type.</summary>
    public bool HasNotes { get; private set; }

    /// <summary>The line of a present record, good until anything else is done here.</summary>
    public ReadOnlySpan<byte> LineOf(ReadOnlySpan<byte> record)
    {
        _key.Write(record, _line.Clear());
        _line.Add(KeyCodec.Null);
        return _line.Span;
    }

    /// <param name="presentUpTo">The lines of the entries up to this commit get their present records too.</param>
    public void AddEntries(Query query, long presentUpTo = -1)
    {
        EntryTable entries = history.Entries;
        Field[] key = entries.KeyFields;
        var batch = new KeyBatch(Array.ConvertAll(key, field => field.Kind));
        using (RecordStream found = entries.Table.Run(query))
        {
            while (found.Next())
            {
                long commit = entries.CommitOf(found.Record);
                entries.WriteLine(found.Record, _line.Clear());
                Add(commit, default, entries.NoteOf(found.Record), history.BeforeOf(found.Record));
                if (commit <= presentUpTo && entries.HasKey(found.Record))
                    batch.AddKeyOf(found.Record, key);
                if (batch.IsFull)
                    AddPresent(batch);
            }
        }

        if (batch.Count > 0)
            AddPresent(batch);
    }

    public void AddPresent(RecordStream records)
    {
        using (records)
        {
            while (records.Next())
                AddPresent(records.Id, records.Record);
        }
    }

    public void AddPresent(RecordId id, ReadOnlySpan<byte> record)
    {
        LineOf(record);
        Add(Present, id, [], record);
    }

    public Reader Read() => new(_sorter.Sort());

    public void Dispose() => _sorter.Dispose();

    private void AddPresent(KeyBatch keys)
    {
        AddPresent(history.Table.Session.FetchByKey(history.Schema, TableHistory.RequireKey(history.Schema), keys));
        keys.Clear();
    }

    private void Add(long commit, RecordId id, ReadOnlySpan<byte> note, ReadOnlySpan<byte> record)
    {
        HasNotes |= !note.IsEmpty;
        _line.AddSortable((ulong)commit);
        id.Write(_payload.Clear().Extend(RecordId.Size));
        _payload.AddCounted(note);
        _payload.Add(record);
        _sorter.Add(_line.Span, _payload.Span);
    }

    /// <summary>Stands on a version, which can be looked at until the next step.</summary>
    internal sealed class Reader
    {
        private readonly ItemReader _items;
        private readonly ByteBuffer _line = new();
        private bool _hasItem;

        public Reader(ItemReader items)
        {
            _items = items;
            _hasItem = items.Next();
        }

        public ReadOnlySpan<byte> Line => _line.Span;

        /// <summary>False past the line's last version.</summary>
        public bool IsInLine => _hasItem && _items.Key[..^CommitSize].SequenceEqual(_line.Span);

        public long Commit => System.Buffers.Binary.BinaryPrimitives.ReadInt64BigEndian(_items.Key[^CommitSize..]);

        /// <summary>Only of a present record.</summary>
        public RecordId Id => RecordId.Read(_items.Payload);

        public ReadOnlySpan<byte> Note => IsInLine ? new ByteReader(_items.Payload[RecordId.Size..]).Counted() : [];

        /// <summary>Empty if there was none, as past the line's last version.</summary>
        public ReadOnlySpan<byte> Record
        {
            get
            {
                if (!IsInLine)
                    return [];
                var reader = new ByteReader(_items.Payload[RecordId.Size..]);
                reader.Counted();
                return reader.Rest;
            }
        }

        /// <summary>Goes to the earliest version of the next line.</summary>
        public bool NextLine()
        {
            while (IsInLine)
                Step();
            if (_hasItem)
                _line.Set(_items.Key[..^CommitSize]);
            return _hasItem;
        }

        /// <summary>A present record may have been added more than once, and then comes as often.</summary>
        public void Step() => _hasItem = _items.Next();
    }
}
