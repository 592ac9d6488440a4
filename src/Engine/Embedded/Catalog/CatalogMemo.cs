using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Catalog;

/// <summary>What has been read so far of one state of the catalog. Sessions that see that state share it.</summary>
/// <param name="cookie">A random number that each change of the catalog replaces, so one comparison tells whether this is current.</param>
internal sealed class CatalogMemo(long cookie)
{
    private readonly Dictionary<int, TableSchema> _byId = [];
    private readonly Dictionary<string, TableSchema> _byName = new(CaseFold.Names);

    public long Cookie => cookie;

    /// <summary>Every table in the order of their ids, once all have been read.</summary>
    public TableSchema[]? All { get; set; }

    /// <summary>The foreign keys of all tables, once they have been read: whose each is, and which table it refers to.</summary>
    public List<ForeignKeyLink>? Links { get; set; }

    public TableSchema? Find(int id)
    {
        lock (_byId)
            return _byId.TryGetValue(id, out TableSchema? table) ? table : null;
    }

    public TableSchema? Find(string name)
    {
        lock (_byId)
            return _byName.TryGetValue(name, out TableSchema? table) ? table : null;
    }

    public bool HasFile(int fileId)
    {
        lock (_byId)
            return Find(fileId)?.Definition.StorageId == fileId || _byId.Values.Any(table => table.Definition.StorageId == fileId);
    }

    /// <summary>Gives the one that another session added first, if there is one.</summary>
    public TableSchema Add(TableSchema table)
    {
        lock (_byId)
        {
            if (Find(table.Definition.Id) is { } known)
                return known;
            _byName[table.Definition.LookupName] = table;
            _byId[table.Definition.Id] = table;
            return table;
        }
    }

    /// <summary>The memo of the next state, in which one table is different.</summary>
    public CatalogMemo Without(int tableId, long newCookie)
    {
        var next = new CatalogMemo(newCookie);
        lock (_byId)
        {
            foreach (TableSchema table in _byId.Values)
            {
                if (table.Definition.Id != tableId)
                    next.Add(table);
            }
        }

        return next;
    }
}

internal sealed record ForeignKeyLink(int Child, int Parent);
