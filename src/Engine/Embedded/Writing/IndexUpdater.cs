using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Embedded.Indexes;
using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Writing;

/// <summary>
/// Keeps one index in step with its table. Changes wait and are applied in key order, which touches each page once, and
/// builds an empty index from the bottom. Uniqueness is judged only then, on the command's end result.
/// </summary>
/// <param name="eager">Applies each change at once, for commands that look up keys between rows.</param>
internal sealed class IndexUpdater(StoredTable table, IndexDefinition index, Blame blame, bool eager) : IDisposable
{
    // A change's payload is one number: the row, then these flags.
    private const int Removal = 1;
    private const int MustBeUnique = 2;
    private const int OnlyCheck = 4;
    private const int FlagBits = 3;
    private readonly WritableFile _file = (WritableFile)table.File;
    private readonly ByteBuffer _payload = new(16);
    private readonly ByteBuffer _before = new(64);
    private Sorter? _changes;
    private bool _onlyAdditions = true;

    public IndexKeys Keys { get; } = table.KeysOf(index);

    private TreeWriter Tree => field ??= new(_file, index.Slot);

    public static void Build(StoredTable table, IndexDefinition index)
    {
        using var updater = new IndexUpdater(table, index, Blame.Plain, eager: false);
        using (var records = new ScanStream(table))
            updater.AddAll(records);
        updater.Flush();
    }

    [MethodImpl(Portable.Hot)]
    public void Add(ReadOnlySpan<byte> record, Place place, long row)
    {
        ReadOnlySpan<byte> entry = Keys.EntryOf(record, place);
        int flags = index.IsUnique && Keys.IsComplete ? MustBeUnique : 0;
        if (!eager)
        {
            Queue(entry, row, flags);
            return;
        }

        Tree.Insert(entry);
        if (flags != 0 && Keys.IsRepeated(IndexKeys.KeyIn(entry)))
            Queue(entry, row, flags | OnlyCheck);
    }

    public void Remove(ReadOnlySpan<byte> record, Place place)
    {
        if (eager)
            Tree.Remove(Keys.EntryOf(record, place));
        else
            Queue(Keys.EntryOf(record, place), Blame.NoRow, Removal);
    }

    [MethodImpl(Portable.Hot)]
    public bool KeyChanges(ReadOnlySpan<byte> before, ReadOnlySpan<byte> after)
    {
        if (Keys.HaveSameBytes(before, after))
            return false;
        _before.Set(Keys.KeyOf(before));
        return !Keys.KeyOf(after).SequenceEqual(_before.Span);
    }

    public void Flush()
    {
        using Sorter? changes = _changes;
        _changes = null;
        if (changes is null)
            return;
        if (_onlyAdditions && _file.Header.GetRoot(index.Slot) == Page.None)
            BuildFrom(changes.Sort());
        else
            Apply(changes.Sort());
    }

    public void Dispose() => _changes?.Dispose();

    [MethodImpl(Portable.Hot)]
    private void AddAll(ScanStream records)
    {
        while (records.Next())
            Add(records.Record, records.Id.Place, Blame.NoRow);
    }

    [MethodImpl(Portable.Inline)]
    private void Queue(ReadOnlySpan<byte> entry, long row, int flags)
    {
        _onlyAdditions &= (flags & (Removal | OnlyCheck)) == 0;
        _payload.Clear().AddCount((row << FlagBits) + flags);
        (_changes ??= new(table.Scratch)).Add(entry, _payload.Span);
    }

    [MethodImpl(Portable.Hot)]
    private void BuildFrom(ItemReader entries)
    {
        var builder = new TreeBuilder(_file, index.Slot);
        long earlier = 0;
        while (entries.Next())
        {
            ReadOnlySpan<byte> entry = entries.Key;
            if (index.IsUnique)
            {
                long change = new ByteReader(entries.Payload).Count();
                if (
                    (change & MustBeUnique) != 0
                    && builder.Last is { IsEmpty: false } last
                    && IndexKeys.KeyIn(last).SequenceEqual(IndexKeys.KeyIn(entry))
                )
                    throw Repeated(IndexKeys.PlaceIn(entry), change, earlier);
                earlier = change;
            }

            builder.Add(entry);
        }

        builder.Finish();
    }

    private void Apply(ItemReader changes)
    {
        ByteBuffer key = _before.Clear();
        long latest = 0;
        long earlier = 0;
        while (changes.Next())
        {
            if (!IndexKeys.KeyIn(changes.Key).SequenceEqual(key.Span))
            {
                RequireUnique(key.Span, latest, earlier);
                key.Set(IndexKeys.KeyIn(changes.Key));
                latest = 0;
                earlier = 0;
                table.Transaction.Cancellation.ThrowIfCancellationRequested();
            }

            long change = new ByteReader(changes.Payload).Count();
            if ((change & MustBeUnique) != 0)
            {
                earlier = latest;
                latest = change;
            }
            if ((change & Removal) != 0)
                Tree.Remove(changes.Key);
            else if ((change & OnlyCheck) == 0)
                Tree.Insert(changes.Key);
        }

        RequireUnique(key.Span, latest, earlier);
    }

    /// <param name="latest">The last change that gave the key and must be unique, or 0.</param>
    private void RequireUnique(ReadOnlySpan<byte> key, long latest, long earlier)
    {
        if (latest != 0 && Keys.IsRepeated(key))
            throw Repeated(Keys.Find(key)!.Value, latest, earlier);
    }

    private EngineException Repeated(Place place, long one, long other)
    {
        long row = Math.Max(one, other) >> FlagBits;
        long otherRow = Math.Min(one, other) >> FlagBits;
        string? elsewhere = blame.Other(otherRow) ?? (row == Blame.NoRow ? null : "the table");
        return blame.For(KeyFaults.Duplicate(table.Schema, index, Keys.RecordAt(place), elsewhere), table.Schema, row);
    }
}
