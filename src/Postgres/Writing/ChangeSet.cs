using System.Text.RegularExpressions;

namespace PSRecordDb.Postgres;

/// <summary>One command's changes, to its table and to those that foreign keys draw in.</summary>
internal sealed partial class ChangeSet(
    PostgresSession session,
    Blame blame,
    bool isFetchedFrom,
    Func<TableSchema, ChangeListener?>? listenerFor
) : ChangeSetBase<TableWriter, ForeignKeyGuard>(blame)
{
    /// <summary>Sends what waits for a table. False if the set does not change that one.</summary>
    public bool Flush(TableSchema table)
    {
        TableWriter? writer = Writers.FirstOrDefault(each => each.Schema.IsSameAs(table));
        writer?.Flush();
        return writer is not null;
    }

    protected override TableWriter NewWriter(TableSchema table) =>
        new(session, table, this, Blame, isFetchedFrom) { Listener = listenerFor?.Invoke(table) };

    protected override ForeignKeyGuard NewGuard(Referrer referrer) => new(session, referrer);

    protected override void SettleIndexes()
    {
        foreach (TableWriter writer in Writers)
            writer.Flush();
        JudgeUniqueKeys();
    }

    protected override void ApplyDeleteRule(ForeignKeyGuard guard) => guard.ApplyDeleteRule(this);

    [GeneratedRegex(@"\\x([0-9a-f]+)")]
    private static partial Regex KeyInDetail();

    private void JudgeUniqueKeys()
    {
        Link link = session.Transaction.Link;
        List<Searches> searched =
        [
            .. Writers
                .Select(writer => session.Transaction.Searches.GetValueOrDefault(writer.Schema.Definition.Id))
                .OfType<Searches>()
                .Where(searches => searches.NeedsCheck),
        ];
        if (searched.Count > 0)
            link.Defer("SAVEPOINT rdb_keys");
        foreach (Statement statement in Writers.SelectMany(writer => writer.TakePostponed()).Concat(SqlIndexes.JudgingKeys))
            link.Defer(statement);
        if (searched.Count > 0)
            link.Defer("RELEASE rdb_keys");

        // No row of the user's is to blame for a key of the history, so that verdict can wait for the next request.
        if (Writers.All(writer => writer.Schema.Definition.IsSystem))
            return;
        try
        {
            link.Run();
        }
        catch (EngineException error)
            when (error.InnerException is PostgresException { SqlState: PostgresErrorCodes.UniqueViolation } refusal)
        {
            if (searched.Count > 0)
                RequireNoLostRace(searched);
            byte[] key = Convert.FromHexString(KeyInDetail().Match(refusal.Detail ?? "").Groups[1].Value);
            throw Writers.Select(writer => writer.Repeated(refusal.ConstraintName, key)).FirstOrDefault(found => found is not null)
            ?? error;
        }
    }

    /// <summary>A key that another has taken since a search missed it is no fault of the input.</summary>
    private void RequireNoLostRace(List<Searches> searched)
    {
        session.Transaction.Link.Undo("ROLLBACK TO rdb_keys", "RELEASE rdb_keys");
        searched.ForEach(searches => searches.Check());
        session.Transaction.Link.Run();
    }
}
