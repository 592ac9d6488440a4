using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Catalog;

/// <summary>What must hold between the rows of a catalog before any code relies on it.</summary>
internal static class CatalogRules
{
    /// <summary>A table that has another's name or file, or refers to a key that is not there. Null if there is none.</summary>
    public static TableSchema? FindClash(List<TableSchema> userTables)
    {
        HashSet<int> files = [];
        HashSet<string> names = new(SystemTables.All.Select(table => table.Name), CaseFold.Names);
        Dictionary<int, TableSchema> byId = userTables.ToDictionary(table => table.Definition.Id);
        return userTables.Find(table =>
            !files.Add(table.Definition.StorageId)
            || !names.Add(table.Definition.LookupName)
            || !Array.TrueForAll(table.Definition.Indexes, HasTarget)
        );

        bool HasTarget(IndexDefinition key) =>
            key.Reference is null
            || (byId.TryGetValue(key.Reference.TableId, out TableSchema? parent) && TargetOf(key, parent) is not null);
    }

    /// <summary>The unique key that a foreign key refers to, if the parent has one that fits.</summary>
    public static IndexDefinition? TargetOf(IndexDefinition foreignKey, TableSchema parent) =>
        Array.Find(
            parent.Definition.Indexes,
            index => index.Slot == foreignKey.Reference!.Slot && index.IsUnique && index.Columns.Length == foreignKey.Columns.Length
        );

    public static bool IsSound(TableSchema table, int nextFileId)
    {
        TableDefinition definition = table.Definition;
        HashSet<int> ids = [];
        HashSet<int> slots = [];
        HashSet<string> names = new(StringComparer.OrdinalIgnoreCase);
        bool ownsItsFile =
            definition.Id > 0 && definition.Id <= definition.StorageId && definition.StorageId < nextFileId && nextFileId < int.MaxValue;
        return ownsItsFile
            && table.Columns.Length is > 0 and <= Limits.Columns
            && Array.TrueForAll(
                table.Columns,
                column =>
                    ids.Add(column.Id)
                    && Names.IsValid(column.Name)
                    && !Names.IsReserved(column.Name)
                    && names.Add(column.Name)
                    && (uint)column.AddedIn <= definition.Version
            )
            && Array.TrueForAll(
                definition.Indexes,
                index => slots.Add(index.Slot) && Array.TrueForAll(index.Columns, column => ids.Contains(column.Id))
            )
            && Array.TrueForAll(definition.Dropped, dropped => ids.Add(dropped.Id))
            && Array.TrueForAll(definition.Checks, check => table.Suits(check.Filter));
    }
}
