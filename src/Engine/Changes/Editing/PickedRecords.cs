using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>
/// Records that were named one by one, by key or by id, perhaps with new values. They are fetched in batches. Each comes
/// once, however often it was named, and in the order of their ids.
/// </summary>
internal sealed class PickedRecords(Table table, TextConventions conventions, bool ignoresMissing, Warnings warnings) : RecordStream
{
    private const int MostWaitingBytes = 1 << 20;
    private readonly Sorter _picks = new(table.Scratch);
    private readonly ByteBuffer _record = new();
    private readonly ByteBuffer _edits = new();
    private readonly ByteBuffer _payload = new();
    private readonly byte[] _place = new byte[Place.Size];

    // The batch that waits: keys or else ids, and the edits of each.
    private readonly List<object?[]> _keys = [];
    private readonly List<RecordId> _ids = [];
    private readonly List<byte[]> _waitingEdits = [];
    private long _waitingBytes;
    private ItemReader? _sorted;
    private RecordId _id;
    private bool _hasPick;
    private bool _hasWarned;

    public override ReadOnlySpan<byte> Record => _record.Span;

    public override RecordId Id => _id;

    /// <summary>The new values for the current record, by position; later ones last.</summary>
    public List<KeyValuePair<int, object?>> Edits { get; } = [];

    public KeyLookup Lookup => field ??= new(table, conventions, warnings);

    /// <summary>A new value for the records that are named from now on.</summary>
    public void AddEdit(int position, DataType kind, ReadOnlySpan<byte> cell)
    {
        _edits.AddCount(position);
        _edits.Add((byte)kind);
        _edits.AddCounted(cell);
    }

    public void ClearEdits() => _edits.Clear();

    public void AddKey(object?[] key)
    {
        if (_ids.Count > 0)
            FetchWaiting();
        if (!Lookup.TryAdd(key))
        {
            FetchWaiting();
            RequireNoNeedOf(key);
            return;
        }

        _keys.Add(key);
        Wait(Lookup.IsFull);
    }

    public void AddId(RecordId id)
    {
        if (_keys.Count > 0)
            FetchWaiting();
        _ids.Add(id);
        Wait(_ids.Count == KeyBatch.Size);
    }

    public override bool Next()
    {
        if (_sorted is null)
        {
            FetchWaiting();
            _sorted = _picks.Sort();
            _hasPick = _sorted.Next();
        }

        if (!_hasPick)
            return false;
        Edits.Clear();
        do
        {
            int earlier = Edits.Count;
            ReadPick(_sorted.Payload);
            if (earlier > 0 && !_hasWarned)
                WarnOfConflict(earlier);
            _hasPick = _sorted.Next();
        } while (_hasPick && Place.Read(_sorted.Key) == _id.Place);
        return true;
    }

    public override void Dispose()
    {
        _picks.Dispose();
        base.Dispose();
    }

    private void Wait(bool isFull)
    {
        _waitingEdits.Add(_edits.Length == 0 ? [] : _edits.ToArray());
        _waitingBytes += _edits.Length;
        if (isFull || _waitingBytes > MostWaitingBytes)
            FetchWaiting();
    }

    private void FetchWaiting()
    {
        if (_waitingEdits.Count == 0)
            return;
        bool byKey = _keys.Count > 0;
        using (FetchStream found = byKey ? Lookup.Fetch() : table.Session.FetchById(table.Schema, _ids))
        {
            bool hasFound = found.Next();
            for (int i = 0; i < _waitingEdits.Count; i++)
            {
                if (hasFound && found.Answers == i)
                {
                    WritePick(found, _waitingEdits[i]);
                    hasFound = found.Next();
                }
                else if (byKey)
                {
                    RequireNoNeedOf(_keys[i]);
                }
                else if (!ignoresMissing)
                {
                    throw table.Schema.NoSuchRecord($"with the id {_ids[i]}");
                }
            }
        }

        if (byKey)
            Lookup.Clear();
        _keys.Clear();
        _ids.Clear();
        _waitingEdits.Clear();
        _waitingBytes = 0;
    }

    private void RequireNoNeedOf(object?[] missing)
    {
        if (!ignoresMissing)
            throw Lookup.NotFound(missing).Advising($"{Outcomes.NothingChanged} Use -IgnoreMissing to pass over such keys.");
    }

    private void WritePick(RecordStream found, byte[] edits)
    {
        found.Id.Place.Write(_place);
        found.Id.Write(_payload.Clear().Extend(RecordId.Size));
        _payload.AddCounted(found.Record);
        _payload.Add(edits);
        _picks.Add(_place, _payload.Span);
    }

    /// <param name="earlier">How many of the edits are from earlier rows for the current record.</param>
    private void WarnOfConflict(int earlier)
    {
        foreach (KeyValuePair<int, object?> edit in Edits.GetRange(earlier, Edits.Count - earlier))
        {
            int before = Edits.FindLastIndex(earlier - 1, other => other.Key == edit.Key);
            if (before < 0 || AreSame(Edits[before].Value, edit.Value))
                continue;
            _hasWarned = true;
            warnings.Say(
                $"Table '{table.Schema.Name}': the input has different values of '{table.Schema.Columns[edit.Key].Name}' for "
                    + $"{table.Schema.Identify(Record)}, and the last one is used. Other records may be affected too. "
                    + "To choose the value yourself, pipe only one row for each record."
            );
            return;
        }
    }

    private static bool AreSame(object? first, object? second)
    {
        ByteBuffer left = new();
        ByteBuffer right = new();
        return ValueCodec.WriteInput(first, left) == ValueCodec.WriteInput(second, right) && left.Span.SequenceEqual(right.Span);
    }

    private void ReadPick(ReadOnlySpan<byte> payload)
    {
        var reader = new ByteReader(payload);
        _id = RecordId.Read(reader.Take(RecordId.Size));
        _record.Set(reader.Counted());
        while (!reader.Rest.IsEmpty)
        {
            int position = (int)reader.Count();
            var kind = (DataType)reader.Byte();
            Edits.Add(new(position, ValueCodec.Read(kind, reader.Counted())));
        }
    }
}
