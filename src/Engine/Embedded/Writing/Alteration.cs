using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Embedded.Indexes;
using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Embedded.Writing;

/// <summary>Brings a table's file from one definition to another.</summary>
internal sealed class Alteration(StoredTables tables, WriteTransaction transaction, TableSchema before, TableDefinition after)
{
    /// <param name="rewritten">Every record in the new layout, if a column's type changes.</param>
    public TableSchema Apply(RecordStream? rewritten)
    {
        var change = new DefinitionChange(before.Definition, after);
        foreach (IndexDefinition index in change.IndexesToRemove)
            new TreeWriter(transaction.Edit(after.StorageId), index.Slot).RemoveAll();
        if (rewritten is not null)
            Rewrite(rewritten);

        TableSchema schema = tables.Save(after);
        foreach (IndexDefinition index in change.IndexesToBuild)
            IndexUpdater.Build(tables.Open(schema), index);
        foreach (Referrer referrer in change.ForeignKeysToVerify(tables.Schemas))
            ForeignKeyGuard.VerifyAll(tables, referrer, Blame.Plain);
        return schema;
    }

    private void Rewrite(RecordStream records)
    {
        var heap = new HeapWriter(transaction.Edit(after.StorageId));
        while (records.Next())
            heap.Update(records.Id, records.Record);
    }
}
