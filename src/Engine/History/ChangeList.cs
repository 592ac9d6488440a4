using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>What one commit did to one record.</summary>
internal readonly ref struct PastChange
{
    public PastChange(ReadOnlySpan<byte> payload)
    {
        var reader = new ByteReader(payload);
        Commit = reader.Count();
        TableId = (int)reader.Count();
        Note = reader.Counted();
        Before = reader.Counted();
        After = reader.Rest;
    }

    public long Commit { get; }

    public int TableId { get; }

    /// <summary>Of the values before that a new type could not take.</summary>
    public ReadOnlySpan<byte> Note { get; }

    /// <summary>Empty for an added record.</summary>
    public ReadOnlySpan<byte> Before { get; }

    /// <summary>Empty for a removed record.</summary>
    public ReadOnlySpan<byte> After { get; }
}

/// <summary>Changes in the order of their commits, then of their tables' ids, then of their keys. It outlives its session.</summary>
internal sealed class ChangeList(Scratch scratch, bool newestFirst = false) : IDisposable
{
    private readonly Sorter _sorter = new(scratch);
    private readonly ByteBuffer _key = new();
    private readonly ByteBuffer _payload = new();

    /// <summary>The ids of those that the changes are of.</summary>
    public HashSet<long> Commits { get; } = [];

    /// <param name="sought">Null for all records.</param>
    public void AddFrom(TableHistory history, CommitRange range, SoughtLines? sought)
    {
        TableHistory.RequireKey(history.Schema);
        using var versions = new Versions(history);
        Filter later = EntryTable.Within(CommitRange.From(range.First));
        versions.AddEntries(new(Filter.AllOf([later, sought?.FilterOn(history.Entries.Key) ?? Filter.True])), presentUpTo: range.Last);

        ByteBuffer before = new();
        ByteBuffer note = new();
        Versions.Reader version = versions.Read();
        while (version.NextLine())
        {
            while (version.IsInLine && version.Commit <= range.Last && sought?.NumberOf(version.Line) != -1)
            {
                long commit = version.Commit;
                before.Set(version.Record);
                note.Set(version.Note);
                version.Step();
                Add(commit, history.State.TableId, note.Span, before.Span, version.Record);
            }
        }
    }

    public void Add(long commit, int tableId, ReadOnlySpan<byte> note, ReadOnlySpan<byte> before, ReadOnlySpan<byte> after)
    {
        Commits.Add(commit);
        _key.Clear().AddSortable((ulong)(newestFirst ? ~commit : commit));
        _key.AddSortable((ulong)tableId);
        _payload.Clear().AddCount(commit);
        _payload.AddCount(tableId);
        _payload.AddCounted(note);
        _payload.AddCounted(before);
        _payload.Add(after);
        _sorter.Add(_key.Span, _payload.Span);
    }

    /// <summary>Each payload is a <see cref="PastChange"/>.</summary>
    public ItemReader Read() => _sorter.Sort();

    public void Dispose() => _sorter.Dispose();
}
