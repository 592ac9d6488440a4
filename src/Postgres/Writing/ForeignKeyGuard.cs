namespace PSRecordDb.Postgres;

/// <summary>
/// Upholds one foreign key through a command, by the keys that gained a child or lost their parent. Looking for a parent locks it, so a
/// writer that removes it waits, and then finds the new child.
/// </summary>
internal sealed class ForeignKeyGuard : IForeignKeyGuard
{
    private const int KeysPerRequest = 2000;
    private readonly Transaction _transaction;
    private readonly Target _target;
    private readonly SqlTable _child;
    private readonly SqlTable _parent;
    private readonly Sorter _suspects;
    private readonly ByteBuffer _payload = new();
    private Sorter? _removed;

    public ForeignKeyGuard(PostgresSession session, Referrer referrer)
    {
        _transaction = session.Transaction;
        _target = session.Schemas.TargetOf(referrer);
        _child = SqlTable.Unchecked(_transaction, referrer.Table);
        _parent = SqlTable.Unchecked(_transaction, _target.Table);
        _suspects = new(session.Scratch);
        Referrer = referrer;
    }

    private enum Cause : byte
    {
        ChildArrived,
        ParentRemoved,
        ParentChanged,
    }

    public Referrer Referrer { get; }

    public bool HasRemovedParents => _removed is not null;

    private string ChildKey => SqlNames.OfKey(Referrer.Key);

    private string ParentKey => SqlNames.OfKey(_target.Key);

    public void ChildChanges(ReadOnlySpan<byte> before, ReadOnlySpan<byte> after, long row)
    {
        if (NewKey(_child, Referrer.Key, after, before) is { } key)
            Note(_suspects, key, row, Cause.ChildArrived);
    }

    public void ParentChanges(ReadOnlySpan<byte> before, ReadOnlySpan<byte> after)
    {
        if (NewKey(_parent, _target.Key, before, after) is not { } key)
            return;
        bool hasRule = after.IsEmpty && Referrer.Key.Reference!.OnDelete != DeleteRule.Restrict;
        Note(
            hasRule ? _removed ??= new(_transaction.Scratch) : _suspects,
            key,
            Blame.NoRow,
            after.IsEmpty ? Cause.ParentRemoved : Cause.ParentChanged
        );
    }

    /// <summary>Removes or clears the children of removed parents.</summary>
    public void ApplyDeleteRule(ChangeSet changes)
    {
        using Sorter removed = _removed!;
        _removed = null;
        TableWriter writer = changes.For(Referrer.Table);
        var reader = new RowReader(_child);
        foreach (List<Suspect> orphaned in WithoutParent(removed))
        {
            byte[][] keys = [.. orphaned.Select(each => each.Key)];
            var select = Statement.With(SelectingChildren(reader.List + LockingRead.Version, "ANY($1)"), [keys]);
            using RecordStream children = new LockingRead(_child, select, _child.LockToChange).Records(reader);
            while (children.Next())
            {
                if (Referrer.Key.Reference!.OnDelete == DeleteRule.Cascade)
                    writer.Remove(children.Id, children.Record);
                else
                    writer.Update(children.Id, children.Record, Referrer.WithoutReference(children.Record), Blame.NoRow);
            }

            changes.Flush(Referrer.Table);
        }
    }

    public void Verify(Blame blame, Action<long, IndexDefinition>? excuse)
    {
        foreach (List<Suspect> batch in WithoutParent(_suspects))
        {
            HashSet<string> referred = Present(_child, ChildKey, batch, RowLock.None);
            foreach (Suspect suspect in batch.Where(each => referred.Contains(each.Text)))
            {
                if (suspect.Cause != Cause.ChildArrived || excuse is null || suspect.Row == Blame.NoRow)
                    throw Violation(suspect, blame);
                excuse(suspect.Row, Referrer.Key);
            }
        }
    }

    /// <summary>Checks every record of the child table.</summary>
    public void VerifyAll(Blame blame)
    {
        IEnumerable<string> isWhole = Referrer.Key.Columns.Select(column =>
            $"{_child.Parts[Referrer.Table.PositionOf(column.Id)][0].Quoted} IS NOT NULL"
        );
        byte[]? orphan = _transaction.Link.Scalar<byte[]?>(
            $"SELECT {ChildKey} FROM {_child.Name} AS _rdb_child WHERE {string.Join(" AND ", isWhole)} "
                + $"AND NOT EXISTS (SELECT FROM {_parent.Name} AS _rdb_parent WHERE "
                + $"_rdb_parent.{ParentKey} = _rdb_child.{ChildKey}) ORDER BY 1 LIMIT 1"
        );
        if (orphan is not null)
            throw Violation(new(orphan, Blame.NoRow, Cause.ChildArrived), blame);
    }

    public void Dispose()
    {
        _suspects.Dispose();
        _removed?.Dispose();
    }

    /// <summary>The whole key that one record has and the other has not, if any. Either record may be empty.</summary>
    private static byte[]? NewKey(SqlTable table, IndexDefinition index, ReadOnlySpan<byte> record, ReadOnlySpan<byte> other) =>
        !record.IsEmpty
        && table.WholeKeyOf(index, record) is { } key
        && (other.IsEmpty || !key.AsSpan().SequenceEqual(table.WholeKeyOf(index, other)))
            ? key
            : null;

    private void Note(Sorter sorter, byte[] key, long row, Cause cause)
    {
        _payload.Clear().AddInt64(row);
        _payload.Add((byte)cause);
        sorter.Add(key, _payload.Span);
    }

    /// <summary>The suspects whose keys no parent has, in batches.</summary>
    private IEnumerable<List<Suspect>> WithoutParent(Sorter suspects)
    {
        ItemReader items = suspects.Sort();
        List<Suspect> batch = [];
        for (bool hasMore = items.Next(); hasMore; batch = [])
        {
            for (; hasMore && batch.Count < KeysPerRequest; hasMore = items.Next())
                batch.Add(new(items.Key.ToArray(), items.Payload.Int64At(0), (Cause)items.Payload[^1]));
            HashSet<string> parents = Present(_parent, ParentKey, batch, RowLock.Key);
            batch.RemoveAll(suspect => parents.Contains(suspect.Text));
            if (batch.Count > 0)
                yield return batch;
        }
    }

    private static HashSet<string> Present(SqlTable table, string key, List<Suspect> sought, RowLock mode)
    {
        byte[][] keys = [.. sought.DistinctBy(each => each.Text).Select(each => each.Key)];
        string list = mode == RowLock.None ? $"DISTINCT {key}" : key + LockingRead.Version;
        var select = Statement.With($"SELECT {list} FROM {table.Name} WHERE {key} = ANY($1)", [keys]);
        return new LockingRead(table, select, mode).Run<HashSet<string>>(
            () => [],
            (found, row) => found.Add(Convert.ToBase64String(row.GetFieldValue<byte[]>(0)))
        );
    }

    private string SelectingChildren(string list, string keys) => $"SELECT {list} FROM {_child.Name} WHERE {ChildKey} = {keys} ORDER BY 1";

    private CursorStream FirstChildOf(Suspect suspect)
    {
        var reader = new RowReader(_child);
        return new(_transaction, Statement.With(SelectingChildren(reader.List, "$1"), suspect.Key), reader, firstPage: 1);
    }

    private EngineException Violation(Suspect suspect, Blame blame)
    {
        using RecordStream children = FirstChildOf(suspect);
        if (!children.Next())
            return new(ErrorKind.DatabaseBusy, $"Someone else has just changed table '{Referrer.Table.Name}'.")
            {
                Outcome = Outcomes.NothingChanged,
                Remedy = "Try again.",
            };
        if (suspect.Cause == Cause.ChildArrived)
            return blame.For(KeyFaults.Orphan(Referrer, _target.Table, children.Record), Referrer.Table, suspect.Row, children.Record);
        long count = _transaction.Link.Scalar<long>(
            Statement.With($"SELECT count(*) FROM {_child.Name} WHERE {ChildKey} = $1", suspect.Key)
        );
        return KeyFaults.StillReferredTo(Referrer, _target, children.Record, count, suspect.Cause == Cause.ParentRemoved).ToError();
    }

    private sealed record Suspect(byte[] Key, long Row, Cause Cause)
    {
        public string Text { get; } = Convert.ToBase64String(Key);
    }
}
