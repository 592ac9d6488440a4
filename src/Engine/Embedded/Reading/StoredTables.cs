using PSRecordDb.Engine.Embedded.Catalog;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Embedded.Reading;

/// <summary>The tables of one transaction: their schemas, and the way to their files.</summary>
internal sealed class StoredTables(Transaction transaction, CatalogCache catalog, WildcardFactory wildcards)
{
    public Transaction Transaction => transaction;

    public WildcardFactory Wildcards => wildcards;

    public CatalogSchemas Schemas { get; } = new(transaction, catalog);

    public StoredTable Open(TableSchema schema) => new(this, schema);

    /// <summary>Only in a transaction that writes.</summary>
    public TableSchema Save(TableDefinition definition)
    {
        Schemas.Save(definition.Id, definition);
        return Schemas.Find(definition.Id)!;
    }
}
