using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>A record in another layout, good until the next call. What could not be carried over is said in the note.</summary>
internal delegate ReadOnlySpan<byte> RecordConversion(ReadOnlySpan<byte> record, ByteBuffer note);

/// <summary>
/// Writes a table's history anew for another layout or primary key. Each line gets the key of its last record. Where that is null, or
/// is a present record's or an earlier line's, the line gets a number instead.
/// </summary>
internal sealed class HistoryRewriter : IDisposable
{
    private readonly RecordConversion _convert;
    private readonly KeyMaker _key;
    private readonly Versions _versions;
    private readonly Sorter _claims;
    private readonly Sorter _granted;
    private readonly ByteBuffer _note = new();
    private long _lastCommit;

    private HistoryRewriter(TableHistory history, TableSchema after, RecordConversion convert)
    {
        _convert = convert;
        _key = new(after, TableHistory.RequireKey(after).Columns);
        _versions = new(history);
        _claims = new(history.Table.Scratch.WithShareOfSortBudget(2));
        _granted = new(history.Table.Scratch.WithShareOfSortBudget(2));
    }

    /// <param name="now">The table as it stands.</param>
    /// <param name="convert">Null if the columns stay as they are.</param>
    public static void Rewrite(IWriteSession session, TableSchema now, TableSchema after, RecordConversion? convert = null)
    {
        var history = new TableHistory(session.Open(now));
        using var rewriter = new HistoryRewriter(history, after, convert ?? Copying(now, after));
        rewriter._versions.AddEntries(Query.Everything);
        rewriter._versions.AddPresent(history.Table.Run(Query.Everything));
        rewriter.Claim();
        rewriter.Grant();
        session.Drop(history.Entries.Table.Schema);
        rewriter.Write(session, EntryTable.Create(session, after));

        HistoryState state = history.State;
        IndexColumn[] key = after.PrimaryKey!.Columns;
        bool hasSameKeys =
            key.SequenceEqual(state.Key)
            && key.All(column => KeyMaker.KeysAgree(now.ColumnOf(column.Id).Type, after.ColumnOf(column.Id).Type));
        if (!hasSameKeys)
            (state with { Key = key, KeyedSince = Math.Max(state.KeyedSince, rewriter._lastCommit) }).Save(session);
    }

    /// <summary>While a table is between two primary keys, its history still goes by the old one.</summary>
    public static void RequireOldKey(ISession session, TableSchema before, TableDefinition after)
    {
        if (!HistoryState.Of(session, before).Key.All(key => Array.Exists(after.Columns, column => column.Id == key.Id)))
            TableHistory.RequireKey(before);
    }

    public void Dispose()
    {
        _versions.Dispose();
        _claims.Dispose();
        _granted.Dispose();
    }

    private static RecordConversion Copying(TableSchema now, TableSchema after)
    {
        var builder = new RecordBuilder(after.Layout);
        return (record, _) => builder.CopyAll(now.Layout, record);
    }

    /// <summary>
    /// A claim is the new key and a byte that puts a present record first and a numbered line last; then the line's number
    /// and its last record.
    /// </summary>
    private void Claim()
    {
        ByteBuffer last = new();
        ByteBuffer key = new();
        ByteBuffer payload = new();
        Versions.Reader version = _versions.Read();
        for (long line = 0; version.NextLine(); line++)
        {
            bool isPresent = false;
            last.Clear();
            for (; version.IsInLine; version.Step())
            {
                isPresent = version.Commit == Versions.Present;
                if (!version.Record.IsEmpty)
                    last.Set(version.Record);
            }

            ReadOnlySpan<byte> record = last.Length > 0 ? _convert(last.Span, _note.Clear()) : [];
            if (record.IsEmpty || !_key.Write(record, key.Clear()))
                continue;
            key.Add((byte)((isPresent ? 0 : 1) + (version.Line[^1] == KeyCodec.Null ? 0 : 1)));
            payload.Clear().AddSortable((ulong)line);
            payload.Add(record);
            _claims.Add(key.Span, payload.Span);
        }
    }

    private void Grant()
    {
        var taken = new ByteBuffer();
        ItemReader claims = _claims.Sort();
        while (claims.Next())
        {
            if (claims.Key[..^1].SequenceEqual(taken.Span))
                continue;
            taken.Set(claims.Key[..^1]);
            _granted.Add(claims.Payload[..sizeof(long)], claims.Payload[sizeof(long)..]);
        }
    }

    private void Write(IWriteSession session, EntryTable entries)
    {
        using IChangeSet changes = session.BeginChanges(Blame.Plain);
        ITableWriter writer = changes.For(entries.Table.Schema);
        ItemReader granted = _granted.Sort();
        bool hasGrant = granted.Next();
        Versions.Reader version = _versions.Read();
        for (long line = 0; version.NextLine(); line++)
        {
            bool hasKey = hasGrant && System.Buffers.Binary.BinaryPrimitives.ReadInt64BigEndian(granted.Key) == line;
            for (; version.IsInLine && version.Commit != Versions.Present; version.Step())
            {
                _lastCommit = Math.Max(_lastCommit, version.Commit);
                _note.Set(version.Note);
                ReadOnlySpan<byte> before = version.Record.IsEmpty ? [] : _convert(version.Record, _note);
                writer.Insert(
                    hasKey
                        ? entries.Make(version.Commit, before, _note.Span, granted.Payload, _key.Fields)
                        : entries.MakeWithoutKey(version.Commit, before, _note.Span, line),
                    Blame.NoRow
                );
            }

            if (hasKey)
                hasGrant = granted.Next();
        }

        changes.Finish();
    }
}
