using PSRecordDb.Engine.Embedded.Catalog;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Embedded.Writing;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Embedded;

/// <summary>The seam's writing operations on the files of a folder.</summary>
internal sealed class EmbeddedWriteSession(WriteTransaction transaction, CatalogCache catalog, WildcardFactory wildcards)
    : EmbeddedSession(new(transaction, catalog, wildcards)),
        IWriteSession
{
    public bool IsNewDatabase => transaction.IsNewDatabase;

    public IRivals? Rivals => null;

    public void PrepareToAlter(params TableSchema[] tables) { }

    public TableSchema Create(TableDefinition table)
    {
        int id = CatalogWriter.TakeFileId(transaction);
        transaction.CreateFile(id);
        return Tables.Save(table with { Id = id, StorageId = id });
    }

    public TableSchema Alter(TableSchema before, TableDefinition after, RecordStream? rewritten = null) =>
        new Alteration(Tables, transaction, before, after).Apply(rewritten);

    public void Drop(TableSchema table)
    {
        Tables.Schemas.Save(table.Definition.Id, null);
        transaction.DropFile(table.Definition.StorageId);
    }

    public IChangeSet BeginChanges(Blame blame, bool isFetchedFrom = false, Func<TableSchema, ChangeListener?>? listenerFor = null) =>
        new ChangeSet(Tables, blame, isFetchedFrom, listenerFor);

    public T Atomically<T>(Func<T> step) => transaction.Atomically(step);

    public void Commit()
    {
        CatalogSchemas schemas = Tables.Schemas;
        transaction.Commit(schemas.HasFile);
        schemas.Share();
    }
}
