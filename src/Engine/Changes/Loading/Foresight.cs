using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>What a batch of rows would run into, known before each is stored: a record with its key, a rule, a missing parent.</summary>
internal sealed class Foresight
{
    private readonly TableSchema _schema;
    private readonly RowRules _rules;
    private readonly List<Key> _keys = [];
    private readonly List<Key> _uniquePrimaryFirst;
    private readonly int _identityId;

    public Foresight(ISession session, TableSchema schema, LoadOptions options)
    {
        _schema = schema;
        _rules = new(schema, session.Wildcards);
        _identityId = Array.Find(schema.Columns, column => column.Identity)?.Id ?? 0;
        foreach (IndexDefinition index in schema.Definition.Indexes)
        {
            // Whether a row refers to a missing row of its own table shows only at the end.
            bool needsParent = options.SkipInvalid && index.Reference is { } reference && reference.TableId != schema.Definition.Id;
            if (!index.IsUnique && !needsParent)
                continue;
            Target target = index.IsUnique ? new(schema, index) : session.Schemas.TargetOf(new(schema, index));
            bool mayMergeKeys =
                options.OnConflict == ConflictRule.Skip && Array.Exists(index.Columns, part => MatchWatcher.IgnoresCase(schema, part));
            bool keepsRecords = index.IsUnique && (options.OnConflict == ConflictRule.Update || mayMergeKeys);
            _keys.Add(new(index, target, new(session, target, new(schema, index.Columns), keepsRecords)));
        }

        _uniquePrimaryFirst = _keys.FindAll(key => key.Index.Kind == IndexKind.PrimaryKey);
        _uniquePrimaryFirst.AddRange(_keys.FindAll(key => key.Index.IsUnique && key.Index.Kind != IndexKind.PrimaryKey));
    }

    [MethodImpl(Portable.Hot)]
    public void Want(ReadOnlySpan<byte> record)
    {
        foreach (Key key in _keys)
            key.Known.Want(record);
    }

    public void FetchWanted() => _keys.ForEach(key => key.Known.FetchWanted());

    public void Clear() => _keys.ForEach(key => key.Known.Clear());

    /// <summary>A record that shares a unique key with this one, trying the primary key first.</summary>
    /// <param name="isGiven">
    /// Whether the row speaks of a key at all. One that has only defaults says nothing of which record is meant.
    /// </param>
    [MethodImpl(Portable.Hot)]
    public Holder? FindConflict(ReadOnlySpan<byte> record, Func<IndexDefinition, bool> isGiven)
    {
        foreach (Key key in _uniquePrimaryFirst)
        {
            if (key.Known.HasKey(record, out Holder? holder) && holder is not null && isGiven(key.Index))
                return holder;
        }

        return null;
    }

    /// <summary>What storing this record would break, as far as can be told before the last row.</summary>
    /// <param name="replaced">The record that it would replace.</param>
    /// <param name="hasNewNumber">Its identity was given just now, so no record has that.</param>
    [MethodImpl(Portable.Hot)]
    public Fault? Judge(ReadOnlySpan<byte> record, RecordId? replaced, bool hasNewNumber)
    {
        if (_rules.Judge(record) is { } fault)
            return fault;
        foreach (Key key in _keys)
        {
            bool isUnique = key.Index.IsUnique;
            if ((isUnique && hasNewNumber && key.Index.Uses(_identityId)) || !key.Known.HasKey(record, out Holder? holder))
                continue;
            if (!isUnique && holder is null)
                return KeyFaults.Orphan(new(_schema, key.Index), key.Target.Table, record);
            if (isUnique && holder is not null && holder.Id != replaced)
                return KeyFaults.Duplicate(_schema, key.Index, record, "the table");
        }

        return null;
    }

    /// <param name="before">Empty for an insert.</param>
    [MethodImpl(Portable.Hot)]
    public void NoteWrite(RecordId id, ReadOnlySpan<byte> before, ReadOnlySpan<byte> after)
    {
        foreach (Key key in _uniquePrimaryFirst)
            key.Known.NoteWrite(id, before, after);
    }

    private sealed record Key(IndexDefinition Index, Target Target, KnownKeys Known);
}
