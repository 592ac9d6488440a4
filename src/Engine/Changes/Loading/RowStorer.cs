using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Spilling;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Stores one transaction's rows, dealing with conflicts and bad rows as the options say.</summary>
internal sealed class RowStorer : IDisposable
{
    private readonly RowSource _source;
    private readonly RowEncoder _encoder;
    private readonly LoadOptions _options;
    private readonly LoadResult _result;
    private readonly Blame _blame;
    private readonly IChangeSet _changes;
    private readonly ITableWriter _writer;

    // Null for a plain load, which asks the store nothing and leaves all judging to it.
    private readonly Foresight? _foresight;
    private readonly Relay _inserts;
    private WaitingRows? _waiting;
    private RecordBuilder? _merger;
    private MatchWatcher? _watcher;
    private Func<IndexDefinition, bool>? _givesKey;

    public RowStorer(
        IWriteSession session,
        RowSource source,
        RowEncoder encoder,
        LoadOptions options,
        LoadResult result,
        long rowsCommitted
    )
    {
        _source = source;
        _encoder = encoder;
        _options = options;
        _result = result;
        string outcome =
            rowsCommitted == 0
                ? Outcomes.NothingStored
                : $"Earlier batches, with {Wording.Count(rowsCommitted, "row")}, stay stored; nothing since.";
        _blame = new(source.PlaceOf, $"{outcome} Correct the value, or use -SkipInvalid to store the other rows.");

        _foresight = options.LooksAhead ? new(session, encoder.Schema, options) : null;
        _changes = session.BeginChanges(_blame, isFetchedFrom: options.LooksAhead);
        _writer = _changes.For(encoder.Schema);
        _inserts = new(InsertPlainly);
    }

    /// <summary>Rows known to break a foreign key to their own table. If more are found they are added, and the load starts over.</summary>
    public Dictionary<long, IndexDefinition>? Orphans { get; init; }

    /// <summary>The types are a guess, so a value that does not fit means that the load starts over.</summary>
    public bool IsTrial { get; init; }

    private TableSchema Schema => _encoder.Schema;

    private IEnumerable<IndexColumn> UniqueColumns =>
        Schema.Definition.Indexes.Where(index => index.IsUnique).SelectMany(index => index.Columns);

    /// <summary>True if the input has ended.</summary>
    public bool Run(RowCursor rows)
    {
        bool hasEnded;
        try
        {
            hasEnded = TakeRows(rows, _options.BatchSize == 0 ? long.MaxValue : _options.BatchSize);
        }
        finally
        {
            // If an earlier row fails there, that is the failure to report.
            _inserts.Drain();
        }

        StoreWaiting();
        int knownOrphans = Orphans?.Count ?? 0;
        _changes.Finish(Orphans is null ? null : (row, key) => Orphans[row] = key);
        return Orphans?.Count > knownOrphans ? throw new StartOver() : hasEnded;
    }

    /// <summary>Otherwise a row could be given the number that a later row brings, and that row would overwrite it.</summary>
    public void ReserveGivenIdentities()
    {
        int position = Array.FindIndex(Schema.Columns, column => column.Identity);
        if (_options.OnConflict == ConflictRule.Error || position < 0 || !_encoder.Has(position))
            return;
        using RowCursor rows = _source.Open();
        while (rows.Next())
        {
            if (_encoder.Encode(rows, out ReadOnlySpan<byte> record) is null && _encoder.Gives(rows, position, record))
                _writer.ReserveIdentity(record);
        }
    }

    public void Dispose()
    {
        _inserts.Dispose();
        _changes.Dispose();
    }

    [MethodImpl(Portable.Hot)]
    private bool TakeRows(RowCursor rows, long most)
    {
        for (long taken = 0; taken < most; taken++)
        {
            if (!rows.Next())
                return true;
            if (_encoder.Encode(rows, out ReadOnlySpan<byte> record) is { } fault)
            {
                // Faults are reported in the order of their rows.
                StoreWaiting();
                Refuse(rows, fault);
            }
            else if (_foresight is null)
            {
                _inserts.Add(rows.Row, record);
            }
            else
            {
                Wait(rows, record);
            }
        }

        return false;
    }

    [MethodImpl(Portable.Hot)]
    private void InsertPlainly(long row, ReadOnlySpan<byte> record) => Insert(row, _writer.Numbered(record));

    [MethodImpl(Portable.Inline)]
    private RecordId Insert(long row, ReadOnlySpan<byte> record)
    {
        RecordId id = _writer.Insert(record, row);
        _result.Added++;
        if (_options.KeepsRecords)
            _result.Stored.Add(id, record);
        return id;
    }

    [MethodImpl(Portable.Hot)]
    private void Wait(RowCursor row, ReadOnlySpan<byte> record)
    {
        _waiting ??= new(_source.Columns.Count, keepsValues: _options.SkipInvalid);
        _waiting.Add(row, record);
        _foresight!.Want(record);
        if (_waiting.IsFull)
            StoreWaiting();
    }

    [MethodImpl(Portable.Hot)]
    private void StoreWaiting()
    {
        if (_waiting is not { IsEmpty: false } rows)
            return;
        _foresight!.FetchWanted();
        while (rows.Next())
        {
            if (Store(rows, rows.Record, _foresight) is { } fault)
                Refuse(rows, fault);
        }

        rows.Clear();
        _foresight.Clear();
    }

    [MethodImpl(Portable.Hot)]
    private Fault? Store(RowCursor row, ReadOnlySpan<byte> record, Foresight foresight)
    {
        Holder? conflict = _options.OnConflict == ConflictRule.Error ? null : foresight.FindConflict(record, _givesKey ??= GivesKey);
        if (conflict is { Record.Length: > 0 })
            (_watcher ??= new(_encoder, UniqueColumns)).Watch(conflict.Record, record);
        if (conflict is not null && _options.OnConflict == ConflictRule.Skip)
        {
            _result.Skipped++;
            return null;
        }

        if (Orphans is not null && Orphans.TryGetValue(row.Row, out IndexDefinition? key))
            return KeyFaults.Orphan(new(Schema, key), Schema, record);
        return conflict is null ? Add(row, record, foresight) : Overwrite(conflict, row, record, foresight);
    }

    [MethodImpl(Portable.Hot)]
    private Fault? Add(RowCursor row, ReadOnlySpan<byte> given, Foresight foresight)
    {
        ReadOnlySpan<byte> record = _writer.Numbered(given);
        if (_options.SkipInvalid && foresight.Judge(record, replaced: null, hasNewNumber: !record.SequenceEqual(given)) is { } fault)
            return fault;
        foresight.NoteWrite(Insert(row.Row, record), [], record);
        return null;
    }

    [MethodImpl(Portable.Hot)]
    private Fault? Overwrite(Holder existing, RowCursor row, ReadOnlySpan<byte> given, Foresight foresight)
    {
        Field[] fields = Schema.Layout.Fields;
        _merger ??= new(Schema.Layout);
        _merger.Begin();
        for (int i = 0; i < fields.Length; i++)
            _merger.Copy(fields[i], _encoder.Gives(row, i, given) ? given : existing.Record);
        ReadOnlySpan<byte> merged = _merger.Finish();
        if (_options.SkipInvalid && foresight.Judge(merged, existing.Id, hasNewNumber: false) is { } fault)
            return fault;
        _writer.Update(existing.Id, existing.Record, merged, row.Row);
        foresight.NoteWrite(existing.Id, existing.Record, merged);
        _result.Updated++;
        if (_options.KeepsRecords)
            _result.Stored.Add(existing.Id, merged);
        return null;
    }

    private bool GivesKey(IndexDefinition key)
    {
        foreach (IndexColumn column in key.Columns)
        {
            if (_encoder.Has(_waiting!, Schema.PositionOf(column.Id)))
                return true;
        }

        return false;
    }

    private void Refuse(RowCursor row, Fault fault)
    {
        if (IsTrial && fault.Kind == ErrorKind.InvalidValue)
            throw new StartOver();
        if (!_options.SkipInvalid)
            throw _blame.For(fault, Schema, row.Row);
        _result.Rejected.Add(fault, _source, row);
    }
}
