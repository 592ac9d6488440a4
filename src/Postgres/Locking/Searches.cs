namespace PSRecordDb.Postgres;

/// <summary>
/// What a writer has searched one table for. The rows that it found are locked, but nothing can lock one that it did not find. So it
/// gives way if, by its commit, someone else has added a row that one of its searches would have found, or changed one to that.
/// 1. Its own rows are left out of that check. So each row that it changes is checked before it does, while it is still the other's.
/// 2. It checks under a lock on each table that it has searched or changed, and keeps that to its end. So of two that each missed the
///    other's rows, the second finds them.
/// 3. If it comes to have the whole table to itself, it checks then, and no more.
/// </summary>
internal sealed class Searches(SqlTable table)
{
    // Past these, locking the table is cheaper than remembering.
    private const int MostSearches = 64;
    private const int MostRows = 200_000;

    private readonly List<Search> _searches = [];
    private readonly Dictionary<int, Dictionary<string, byte[]>> _missingKeysBySlot = [];
    private readonly HashSet<long> _blocks = [];
    private readonly HashSet<long> _changed = [];
    private readonly List<long> _changedInTurn = [];
    private int _rows;

    public bool NeedsCheck => (_searches.Count > 0 || _missingKeysBySlot.Count > 0) && table.LockToChange != RowLock.None;

    /// <summary>How far it has got, for a step that may be undone.</summary>
    public int Mark => _changedInTurn.Count;

    /// <summary>Notes the id of a row that a search has found, unless there are too many to be of use.</summary>
    public static void Collect(HashSet<long> found, long id)
    {
        if (found.Count <= MostRows)
            found.Add(id);
    }

    /// <param name="condition">Its text says which rows the search would find.</param>
    /// <param name="count">How many it has found.</param>
    public void Add(Statement condition, HashSet<long> found, long count)
    {
        if (count > MostRows)
        {
            // Those that it found are locked and still match, so a row after that many is a new one.
            table.LockWhole();
            table.Transaction.Link.Defer(
                Conflict.IfAny(condition.Copy($"SELECT 1 FROM {table.Name} WHERE {condition.Text} OFFSET {Statement.Number(count)}"))
            );
            return;
        }

        _searches.Add(new(condition, found));
        Grow(found.Count);
    }

    public void AddMissing(IndexDefinition index, byte[] key)
    {
        if (!_missingKeysBySlot.TryGetValue(index.Slot, out Dictionary<string, byte[]>? keys))
            _missingKeysBySlot[index.Slot] = keys = [];
        keys[Convert.ToBase64String(key)] = key;
        Grow(1);
    }

    public void AddBlock(long block) => _blocks.Add(block);

    /// <summary>Before a row is updated or removed.</summary>
    /// <returns>False if the row is the transaction's own already, or nothing needs checking.</returns>
    public bool Claim(long id, ReadOnlySpan<byte> record)
    {
        if (table.LockToChange == RowLock.None || _blocks.Contains(id >> 32) || !_changed.Add(id))
            return false;
        _changedInTurn.Add(id);
        foreach (IndexDefinition index in table.Schema.Definition.Indexes)
        {
            if (
                _missingKeysBySlot.TryGetValue(index.Slot, out Dictionary<string, byte[]>? keys)
                && table.WholeKeyOf(index, record) is { } key
                && keys.ContainsKey(Convert.ToBase64String(key))
            )
                throw Conflict.Error(table.Transaction.Store.Address);
        }

        return true;
    }

    /// <summary>For the rows that were just claimed, before their changes are sent.</summary>
    public void CheckClaimed(List<long> ids)
    {
        foreach (Search search in _searches)
        {
            long[] unseen = [.. ids.Where(id => !search.Found.Contains(id))];
            if (unseen.Length == 0)
                continue;
            Statement check = search.Condition.Copy();
            check.Text =
                $"SELECT {SqlNames.Id} FROM {table.Name} WHERE {search.Condition.Text} AND {SqlNames.Id} = ANY({check.Add(unseen)})";
            table.Transaction.Link.Defer(Conflict.IfAny(check));
        }
    }

    public void GoBackTo(int mark)
    {
        _changed.ExceptWith(_changedInTurn.Skip(mark));
        _changedInTurn.RemoveRange(mark, _changedInTurn.Count - mark);
    }

    /// <summary>The checks go with the next request.</summary>
    public void Check()
    {
        foreach (Search search in _searches)
            Check(search);
        foreach (IndexDefinition index in table.Schema.Definition.Indexes.Where(index => _missingKeysBySlot.ContainsKey(index.Slot)))
            Check(new(Statement.With($"{SqlNames.OfKey(index)} = ANY($1)", [_missingKeysBySlot[index.Slot].Values.ToArray()]), []));
    }

    private void Check(Search search)
    {
        Statement check = search.Condition.Copy();
        check.Text =
            $"SELECT {SqlNames.Id} FROM {table.Name} WHERE {search.Condition.Text} "
            + $"AND {SqlNames.Id} >> 32 <> ALL({check.Add([.. _blocks])}) "
            + $"EXCEPT SELECT unnest({check.Add([.. search.Found, .. _changed])})";
        table.Transaction.Link.Defer(Conflict.IfAny(check));
    }

    private void Grow(int rows)
    {
        _rows += rows;
        if (_searches.Count > MostSearches || _rows + _changed.Count > MostRows)
            table.LockWhole();
    }

    private sealed record Search(Statement Condition, HashSet<long> Found);
}
