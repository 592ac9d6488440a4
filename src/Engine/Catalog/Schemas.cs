using PSRecordDb.Engine.Storage;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Catalog;

/// <summary>The tables as one transaction sees them. Each is read from the catalog when it is first asked for.</summary>
internal sealed class Schemas(Transaction transaction, CatalogCache cache)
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

    public IEnumerable<TableSchema> UserTables => Tables.Where(table => !table.Definition.IsSystem);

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

    public TableSchema Require(string name) => Find(name) ?? throw NoSuchTable(name);

    public EngineException NoSuchTable(string name) =>
        new(
            ErrorKind.TableNotFound,
            Wording.IsMisplacedArgument(name)
                ? "A hashtable or script block stands where the table's name belongs. Name the table first, and give the rest as -Where, -Set or -InputObject."
                : $"There is no table {Wording.Quote(name)}. {Wording.Suggest(name, UserTables.Select(table => table.Name))}"
        );

    public bool HasFile(int fileId) => fileId < SystemTables.FirstUserId || Memo.HasFile(fileId) || Reader.HasFile(fileId);

    /// <summary>The table and the unique key that a foreign key refers to.</summary>
    public (TableSchema Table, IndexDefinition Key) TargetOf(Referrer referrer) =>
        Find(referrer.Key.Reference!.TableId) is { } parent && CatalogRules.TargetOf(referrer.Key, parent) is { } key
            ? (parent, key)
            : throw Reader.Unsound(referrer.Table);

    /// <summary>The foreign keys, in any table, that refer to this one.</summary>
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

internal sealed record Referrer(TableSchema Table, IndexDefinition Key)
{
    public bool IsSameAs(Referrer other) => Table.IsSameAs(other.Table) && Key.Slot == other.Key.Slot;

    public override string ToString() => $"foreign key '{Key.Name}' of table '{Table.Name}'";
}
