using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Embedded.Writing;

/// <summary>One command's changes, to its table and to those that foreign keys draw in.</summary>
/// <param name="looksUpKeys">Keeps unique indexes current from row to row.</param>
internal sealed class ChangeSet(StoredTables tables, Blame blame, bool looksUpKeys, Func<TableSchema, ChangeListener?>? listenerFor)
    : ChangeSetBase<TableWriter, ForeignKeyGuard>(blame)
{
    protected override TableWriter NewWriter(TableSchema table) =>
        new(tables.Open(table), this, Blame, looksUpKeys) { Listener = listenerFor?.Invoke(table) };

    protected override ForeignKeyGuard NewGuard(Referrer referrer) => new(tables, referrer);

    protected override void SettleIndexes()
    {
        foreach (TableWriter writer in Writers)
            writer.FlushIndexes();
    }

    protected override void ApplyDeleteRule(ForeignKeyGuard guard) => guard.ApplyDeleteRule(this);
}
