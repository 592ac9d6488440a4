using System.Text.RegularExpressions;

namespace PSRecordDb.Postgres;

/// <summary>One command's changes, to its table and to those that foreign keys draw in.</summary>
internal sealed partial class ChangeSet(PostgresSession session, Blame blame, Func<TableSchema, ChangeListener?>? listenerFor) : IChangeSet
{
    private readonly List<TableWriter> _writers = [];
    private readonly List<ForeignKeyGuard> _guards = [];

    public IReadOnlyList<ITableWriter> Writers => _writers;

    public bool IsOpen { get; private set; } = true;

    public ITableWriter For(TableSchema table)
    {
        if (_writers.Find(writer => writer.Schema.IsSameAs(table)) is { } known)
            return known;
        _writers.Add(new(session, table, this, blame) { Listener = listenerFor?.Invoke(table) });
        return _writers[^1];
    }

    public ForeignKeyGuard GuardOf(Referrer referrer)
    {
        if (_guards.Find(guard => guard.Referrer.IsSameAs(referrer)) is { } known)
            return known;
        _guards.Add(new(session, referrer));
        return _guards[^1];
    }

    /// <summary>Sends what waits for a table. False if the set does not change that one.</summary>
    public bool Flush(TableSchema table)
    {
        TableWriter? writer = _writers.Find(each => each.Schema.IsSameAs(table));
        writer?.Flush();
        return writer is not null;
    }

    public void Finish(Action<long, IndexDefinition>? excuse = null)
    {
        // Removals go first: there is no need to clear what goes anyway.
        do
        {
            _writers.ForEach(writer => writer.Flush());
            JudgeUniqueKeys();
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

    [GeneratedRegex(@"\\x([0-9a-f]+)")]
    private static partial Regex KeyInDetail();

    private void JudgeUniqueKeys()
    {
        try
        {
            session.Transaction.Link.Run("SET CONSTRAINTS ALL IMMEDIATE", "SET CONSTRAINTS ALL DEFERRED");
        }
        catch (EngineException error)
            when (error.InnerException is PostgresException { SqlState: PostgresErrorCodes.UniqueViolation } refusal)
        {
            byte[] key = Convert.FromHexString(KeyInDetail().Match(refusal.Detail ?? "").Groups[1].Value);
            throw _writers.Select(writer => writer.Repeated(refusal.ConstraintName, key)).FirstOrDefault(found => found is not null)
                ?? error;
        }
    }

    private bool ApplyNext(DeleteRule rule)
    {
        ForeignKeyGuard? next = _guards.Find(guard => guard.HasRemovedParents && guard.Referrer.Key.Reference!.OnDelete == rule);
        next?.ApplyDeleteRule(this);
        return next is not null;
    }
}
