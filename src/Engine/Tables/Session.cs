using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Filters;
using PSRecordDb.Engine.Storage;

namespace PSRecordDb.Engine.Tables;

/// <summary>A transaction, with the tables as it sees them.</summary>
internal class Session(Transaction transaction, CatalogCache catalog, WildcardFactory wildcards) : IDisposable
{
    public Transaction Transaction => transaction;

    public WildcardFactory Wildcards => wildcards;

    public Schemas Schemas { get; } = new(transaction, catalog);

    public TableSchema RequireUserTable(string name) =>
        Schemas.Require(name) is { Definition.IsSystem: false } schema ? schema : throw Protected(name);

    public static EngineException Protected(string name) =>
        new(
            ErrorKind.SystemTable,
            $"'{name}' is a system table. It can be queried, but not changed or dropped. Give a table of your own another name."
        );

    public Table Open(string name) => Open(Schemas.Require(name));

    public Table Open(TableSchema schema) => new(this, schema);

    public void Dispose() => transaction.Dispose();
}

internal sealed class WriteSession(WriteTransaction transaction, CatalogCache catalog, WildcardFactory wildcards)
    : Session(transaction, catalog, wildcards)
{
    public new WriteTransaction Transaction => (WriteTransaction)base.Transaction;

    public TableSchema Save(TableDefinition definition)
    {
        Schemas.Save(definition.Id, definition);
        return Schemas.Find(definition.Id)!;
    }

    public void Forget(TableDefinition definition) => Schemas.Save(definition.Id, null);

    public void Commit()
    {
        Transaction.Commit(Schemas.HasFile);
        Schemas.Share();
    }
}
