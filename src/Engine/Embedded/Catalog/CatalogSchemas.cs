using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Embedded.Catalog;

/// <summary>The tables as one transaction sees them. Each is read from the catalog when it is first asked for.</summary>
internal sealed class CatalogSchemas(Transaction transaction, CatalogCache cache) : ISchemas
{
    private CatalogMemo? _memo;

    public IReadOnlyList<TableSchema> Tables
    {
        get
        {
            CatalogMemo memo = Memo;
            return memo.All ??= [.. SystemTables.All, .. Reader.ReadAll().Select(memo.Add)];
        }
    }

    private CatalogReader Reader => new(transaction);

    // Undoing a step brings back an earlier cookie.
    private CatalogMemo Memo
    {
        get
        {
            long cookie = transaction.Open(FileNames.FirstFileId).Header.SchemaCookie;
            if (_memo?.Cookie != cookie)
                _memo = cache.For(cookie);
            return _memo;
        }
    }

    public TableSchema? Find(string name)
    {
        if ((Memo.Find(name) ?? SystemTables.Find(name)) is { } known)
            return known;
        return Memo.All is null && Reader.FindId(name) is int id ? Find(id) : null;
    }

    public TableSchema? Find(int id)
    {
        if (Memo.Find(id) is { } known)
            return known;
        return Memo.All is null && Reader.Read(id) is { } read ? Memo.Add(read) : null;
    }

    public bool HasFile(int fileId) => fileId < TableDefinition.FirstUserId || Memo.HasFile(fileId) || Reader.HasFile(fileId);

    public Target TargetOf(Referrer referrer) =>
        Find(referrer.Key.Reference!.TableId) is { } parent && CatalogRules.TargetOf(referrer.Key, parent) is { } key
            ? new(parent, key)
            : throw Reader.Unsound(referrer.Table);

    public List<Referrer> ReferrersOf(int tableId)
    {
        List<Referrer> referrers = [];
        foreach (ForeignKeyLink link in Memo.Links ??= Reader.ReadLinks())
        {
            if (link.Parent != tableId || Find(link.Child) is not { } child)
                continue;
            foreach (IndexDefinition index in child.Definition.Indexes)
            {
                if (index.Reference?.TableId == tableId)
                    referrers.Add(new(child, index));
            }
        }

        return referrers;
    }

    /// <summary>Adds or replaces a table's definition; null removes it.</summary>
    public void Save(int tableId, TableDefinition? definition)
    {
        CatalogMemo before = Memo;
        _memo = before.Without(tableId, CatalogWriter.Save((WriteTransaction)transaction, tableId, definition));
        if (definition is not null)
            _memo.Add(new(definition));
    }

    /// <summary>After a commit, so that later sessions need not read what this one wrote.</summary>
    public void Share()
    {
        if (_memo is not null)
            cache.Last = _memo;
    }
}

/// <summary>Remembers the catalog that a database's sessions saw last, so most commands read only a cookie.</summary>
internal sealed class CatalogCache
{
    public CatalogMemo? Last { get; set; }

    public CatalogMemo For(long cookie)
    {
        CatalogMemo? memo = Last;
        if (memo?.Cookie != cookie)
            Last = memo = new(cookie);
        return memo;
    }
}
