namespace PSRecordDb.Postgres;

/// <summary>The tables as a transaction sees them.</summary>
internal sealed class ServerSchemas(Transaction transaction) : ISchemas
{
    public IReadOnlyList<TableSchema> Tables
    {
        get
        {
            for (Catalog? before = null; before != transaction.Catalog;)
            {
                before = transaction.Catalog;
                transaction.ShareDefinitions(before.Tables.Where(table => !table.Definition.IsSystem).Select(table => table.Name));
            }

            return [.. SystemTables.All, .. transaction.Catalog.Tables];
        }
    }

    /// <summary>
    /// A writer that finds no such table may go on to make it, so it first waits for others who are making some. The tables of a history
    /// need no lock of their own, since they change only with the table that they belong to.
    /// </summary>
    public TableSchema? Find(string name)
    {
        if (name.StartsWith(TableDefinition.InternalName(""), StringComparison.Ordinal) || SystemTables.Find(name) is not null)
            return Named(name);
        transaction.ShareDefinitions([name]);
        if (Named(name) is null && transaction.Writes)
            transaction.TakeTurnToCreate();
        return Named(name);
    }

    public TableSchema? Find(int id) => Array.Find(transaction.Catalog.Tables, table => table.Definition.Id == id);

    public List<Referrer> ReferrersOf(int tableId) =>
        [
            .. transaction.Catalog.Tables.SelectMany(table =>
                table.Definition.Indexes.Where(index => index.Reference?.TableId == tableId).Select(index => new Referrer(table, index))
            ),
        ];

    public Target TargetOf(Referrer referrer)
    {
        Reference reference = referrer.Key.Reference!;
        TableSchema parent = Find(reference.TableId) ?? throw DefinitionCodec.Nonsense();
        return new(
            parent,
            Array.Find(parent.Definition.Indexes, index => index.Slot == reference.Slot) ?? throw DefinitionCodec.Nonsense()
        );
    }

    private TableSchema? Named(string name) =>
        Array.Find(transaction.Catalog.Tables, table => Names.Same(table.Definition.LookupName, name)) ?? SystemTables.Find(name);
}
