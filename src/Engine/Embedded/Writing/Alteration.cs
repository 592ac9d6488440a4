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
    private readonly int[] _retyped = [.. after.Columns.Where(column => IsRetyped(before, column)).Select(column => column.Id)];

    /// <param name="rewritten">Every record in the new layout, if a column's type changes.</param>
    public TableSchema Apply(RecordStream? rewritten)
    {
        foreach (IndexDefinition index in before.Definition.Indexes)
        {
            if (!Survives(index, after.Indexes))
                new TreeWriter(transaction.Edit(after.StorageId), index.Slot).RemoveAll();
        }

        if (rewritten is not null)
            Rewrite(rewritten);
        TableSchema schema = tables.Save(after);
        foreach (IndexDefinition index in after.Indexes)
        {
            if (!Survives(index, before.Definition.Indexes))
                Build(schema, index);
        }

        if (_retyped.Length > 0)
            VerifyReferrers();
        return schema;
    }

    private static bool IsRetyped(TableSchema before, Column column) =>
        Array.Exists(before.Columns, old => old.Id == column.Id && old.Type != column.Type);

    private bool HasRetypedColumn(IndexDefinition index) => Array.Exists(_retyped, index.Uses);

    /// <summary>The other definition has it too, and its entries stay as they are.</summary>
    private bool Survives(IndexDefinition index, IndexDefinition[] others) =>
        Array.Exists(others, other => other.Slot == index.Slot && other.Name == index.Name) && !HasRetypedColumn(index);

    private void Rewrite(RecordStream records)
    {
        var heap = new HeapWriter(transaction.Edit(after.StorageId));
        while (records.Next())
            heap.Update(records.Id, records.Record);
    }

    private void Build(TableSchema schema, IndexDefinition index)
    {
        IndexUpdater.Build(tables.Open(schema), index);

        // A new type leaves a foreign key's values equal, or makes them null.
        if (index.Reference is not null && !HasRetypedColumn(index))
            ForeignKeyGuard.VerifyAll(tables, new(schema, index), Blame.Plain);
    }

    // -NullValue may have turned a key that others refer to into null.
    private void VerifyReferrers()
    {
        foreach (Referrer referrer in tables.Schemas.ReferrersOf(after.Id))
        {
            if (HasRetypedColumn(tables.Schemas.TargetOf(referrer).Key))
                ForeignKeyGuard.VerifyAll(tables, referrer, Blame.Plain);
        }
    }
}
