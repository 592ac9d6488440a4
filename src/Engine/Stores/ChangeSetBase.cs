using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Stores;

/// <summary>Upholds one foreign key through a set of changes.</summary>
internal interface IForeignKeyGuard : IDisposable
{
    Referrer Referrer { get; }

    /// <summary>The key's rule for their children has yet to be applied.</summary>
    bool HasRemovedParents { get; }

    /// <param name="excuse">Offered each row of input at fault, in place of an error.</param>
    void Verify(Blame blame, Action<long, IndexDefinition>? excuse);
}

/// <summary>
/// What any store's set of changes does: a writer for each table, a guard for each foreign key, and the order of their work.
/// </summary>
internal abstract class ChangeSetBase<TWriter, TGuard>(Blame blame) : IChangeSet
    where TWriter : class, ITableWriter, IDisposable
    where TGuard : class, IForeignKeyGuard
{
    private readonly List<TWriter> _writers = [];
    private readonly List<TGuard> _guards = [];

    public IReadOnlyList<TWriter> Writers => _writers;

    public Blame Blame => blame;

    /// <summary>It has neither finished nor been disposed.</summary>
    public bool IsOpen { get; private set; } = true;

    IReadOnlyList<ITableWriter> IChangeSet.Writers => _writers;

    ITableWriter IChangeSet.For(TableSchema table) => For(table);

    public TWriter For(TableSchema table)
    {
        if (_writers.Find(writer => writer.Schema.IsSameAs(table)) is { } known)
            return known;
        _writers.Add(NewWriter(table));
        return _writers[^1];
    }

    public TGuard GuardOf(Referrer referrer)
    {
        if (_guards.Find(guard => guard.Referrer.IsSameAs(referrer)) is { } known)
            return known;
        _guards.Add(NewGuard(referrer));
        return _guards[^1];
    }

    public void Finish(Action<long, IndexDefinition>? excuse = null)
    {
        // One rule at a time, since each asks the indexes. Removals go first: there is no need to clear what goes anyway.
        do
        {
            SettleIndexes();
        } while (ApplyNext(DeleteRule.Cascade) || ApplyNext(DeleteRule.SetNull));
        _guards.ForEach(guard => guard.Verify(blame, excuse));
        IsOpen = false;
    }

    public void Dispose()
    {
        IsOpen = false;
        _writers.ForEach(writer => writer.Dispose());
        _guards.ForEach(guard => guard.Dispose());
    }

    protected abstract TWriter NewWriter(TableSchema table);

    protected abstract TGuard NewGuard(Referrer referrer);

    /// <summary>Brings the indexes up to date with every writer, and judges the unique keys.</summary>
    protected abstract void SettleIndexes();

    /// <summary>Removes or clears the children of removed parents.</summary>
    protected abstract void ApplyDeleteRule(TGuard guard);

    private bool ApplyNext(DeleteRule rule)
    {
        if (_guards.Find(guard => guard.HasRemovedParents && guard.Referrer.Key.Reference!.OnDelete == rule) is not { } next)
            return false;
        ApplyDeleteRule(next);
        return true;
    }
}
