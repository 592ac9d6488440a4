using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Catalog;

/// <summary>Every table of a database at one moment.</summary>
/// <param name="cookie">A random number that each change of the catalog replaces, so one comparison tells whether this is current.</param>
internal sealed class Schemas(long cookie, List<TableSchema> tables)
{
    public long Cookie => cookie;

    public IReadOnlyList<TableSchema> Tables => tables;

    public IEnumerable<TableSchema> UserTables => tables.Where(table => !table.Definition.IsSystem);

    public TableSchema? Find(string name)
    {
        foreach (TableSchema table in tables)
        {
            if (Names.Same(table.Name, name))
                return table;
        }

        return null;
    }

    public TableSchema? Find(int id) => tables.Find(table => table.Definition.Id == id);

    public TableSchema Require(string name) => Find(name) ?? throw NoSuchTable(name);

    public EngineException NoSuchTable(string name) =>
        new(
            ErrorKind.TableNotFound,
            $"There is no table {Wording.Quote(name)}. {Wording.Suggest(name, UserTables.Select(table => table.Name))}"
        );

    public bool HasFile(int fileId) => tables.Exists(table => table.Definition.FileId == fileId);

    public IndexDefinition? TargetOf(Reference reference) =>
        Find(reference.TableId)?.Definition.Indexes.FirstOrDefault(index => index.Slot == reference.Slot);

    /// <summary>The foreign keys, in any table, that refer to this one.</summary>
    public List<Referrer> ReferrersOf(int tableId)
    {
        List<Referrer> referrers = [];
        foreach (TableSchema table in tables)
        {
            foreach (IndexDefinition index in table.Definition.Indexes)
            {
                if (index.Reference?.TableId == tableId)
                    referrers.Add(new(table, index));
            }
        }

        return referrers;
    }
}

internal sealed record Referrer(TableSchema Table, IndexDefinition Key)
{
    public override string ToString() => $"foreign key '{Key.Name}' of table '{Table.Name}'";
}
