using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Heap;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>Stores one batch of rows, dealing with conflicts and bad rows as the options say.</summary>
internal sealed class RowStorer : IDisposable
{
    public const string LeftOut = "The row was left out.";
    private readonly RowSource _source;
    private readonly RowEncoder _encoder;
    private readonly LoadOptions _options;
    private readonly LoadResult _result;
    private readonly Blame _blame;
    private readonly ChangeSet _changes;
    private readonly TableWriter _writer;
    private readonly ByteBuffer _existing = new(0);
    private RecordBuilder? _merger;
    private Func<IndexDefinition, bool>? _givesKey;

    public RowStorer(WriteSession session, RowSource source, RowEncoder encoder, LoadOptions options, LoadResult result, long rowsCommitted)
    {
        (_source, _encoder, _options, _result) = (source, encoder, options, result);
        string outcome =
            rowsCommitted == 0
                ? "Nothing was stored."
                : $"Earlier batches, with {Wording.Count(rowsCommitted, "row")}, stay stored; nothing since.";
        _blame = new(source.Describe, $"{outcome} Correct the value, or use -SkipInvalid to store the other rows.");
        _changes = new(session, _blame, looksUpKeys: options.SkipInvalid || options.OnConflict != ConflictRule.Error);
        _writer = _changes.For(encoder.Schema);
    }

    /// <summary>Rows known to break a foreign key to their own table. If more are found they are added, and the load starts over.</summary>
    public Dictionary<long, IndexDefinition>? Orphans { get; init; }

    /// <summary>The types are a guess, so a value that does not fit means that the load starts over.</summary>
    public bool IsTrial { get; init; }

    /// <summary>True if the input has ended.</summary>
    [MethodImpl(Portable.Hot)]
    public bool Run(RowCursor rows)
    {
        _givesKey = key => Array.Exists(key.Columns, column => _encoder.Has(rows, _encoder.Schema.PositionOf(column.Id)));
        bool ended = false;
        for (long left = _options.BatchSize == 0 ? long.MaxValue : _options.BatchSize; left > 0 && !(ended = !rows.Next()); left--)
        {
            if ((_encoder.Encode(rows, out ReadOnlySpan<byte> record) ?? Store(rows, record)) is { } fault)
                Refuse(rows, fault);
        }

        int known = Orphans?.Count ?? 0;
        _changes.Finish(Orphans is null ? null : (row, key) => Orphans[row] = key);
        return Orphans?.Count > known ? throw new StartOver() : ended;
    }

    /// <summary>Otherwise a row could be given the number that a later row brings, and that row would overwrite it.</summary>
    public void ReserveGivenIdentities()
    {
        int position = Array.FindIndex(_encoder.Schema.Columns, column => column.Identity);
        if (_options.OnConflict == ConflictRule.Error || position < 0 || !_encoder.Has(position))
            return;
        using RowCursor rows = _source.Open();
        while (rows.Next())
        {
            if (_encoder.Encode(rows, out ReadOnlySpan<byte> record) is null && _encoder.Gives(rows, position, record))
                _writer.ReserveIdentity(record);
        }
    }

    public void Dispose() => _changes.Dispose();

    [MethodImpl(Portable.Hot)]
    private Fault? Store(RowCursor row, ReadOnlySpan<byte> record)
    {
        if (_options.OnConflict != ConflictRule.Error && _writer.FindConflict(record, _givesKey!, _existing) is RecordId conflict)
            return Resolve(row, conflict, record);
        if (AsOrphan(row, record) is { } orphan)
            return orphan;
        record = _writer.Numbered(record);
        if (_options.SkipInvalid && _writer.Foresee(record, null) is { } fault)
            return fault;
        RecordId id = _writer.Insert(record, row.Row);
        _result.Added++;
        if (_options.KeepsRecords)
            _result.Stored.Add(id, record);
        return null;
    }

    private Fault? Resolve(RowCursor row, RecordId id, ReadOnlySpan<byte> record)
    {
        if (_options.OnConflict == ConflictRule.Skip)
        {
            _result.Skipped++;
            return null;
        }

        if (AsOrphan(row, record) is { } orphan)
            return orphan;

        Field[] fields = _encoder.Schema.Layout.Fields;
        (_merger ??= new(_encoder.Schema.Layout)).Begin();
        for (int i = 0; i < fields.Length; i++)
            _merger.Copy(fields[i], _encoder.Gives(row, i, record) ? record : _existing.Span);
        ReadOnlySpan<byte> merged = _merger.Finish();
        if (_options.SkipInvalid && _writer.Foresee(merged, id.Place) is { } fault)
            return fault;
        _writer.Update(id, _existing.Span, merged, row.Row);
        _result.Updated++;
        if (_options.KeepsRecords)
            _result.Stored.Add(id, merged);
        return null;
    }

    [MethodImpl(Portable.Inline)]
    private Fault? AsOrphan(RowCursor row, ReadOnlySpan<byte> record) =>
        Orphans is not null && Orphans.TryGetValue(row.Row, out IndexDefinition? key)
            ? _changes.GuardOf(new(_encoder.Schema, key)).Orphan(record)
            : null;

    private void Refuse(RowCursor row, Fault fault)
    {
        if (IsTrial && fault.Kind == ErrorKind.InvalidValue)
            throw new StartOver();
        if (!_options.SkipInvalid)
            throw _blame.For(fault, _writer.Table, row.Row);
        _result.Reject(fault.At(_source.Describe(row.Row), LeftOut), row.Reproduce(_source.Columns));
    }
}
