using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Catalog;

/// <summary>What must hold between the rows of a catalog before any code relies on it.</summary>
internal static class CatalogRules
{
    /// <summary>A table whose definition is unsound, or null.</summary>
    public static TableSchema? FindFault(Schemas schemas, int nextFileId)
    {
        HashSet<int> files = [];
        HashSet<string> names = new(CaseFold.Names);
        foreach (TableSchema table in schemas.Tables)
        {
            TableDefinition definition = table.Definition;
            bool ownsItsFile =
                definition.Id > 0
                && definition.Id <= definition.FileId
                && definition.FileId < nextFileId
                && nextFileId < int.MaxValue
                && files.Add(definition.FileId);
            if (!ownsItsFile || !names.Add(table.Name) || (!definition.IsSystem && !IsSound(table, schemas)))
                return table;
        }

        return null;
    }

    /// <summary>Whether equal values of two types have the same key bytes.</summary>
    public static bool KeysAgree(ColumnType a, ColumnType b) => a.Kind == b.Kind || (a.IsInteger && b.IsInteger);

    private static bool IsSound(TableSchema table, Schemas schemas)
    {
        TableDefinition definition = table.Definition;
        HashSet<int> ids = [],
            slots = [];
        HashSet<string> names = new(StringComparer.OrdinalIgnoreCase);
        return table.Columns.Length is > 0 and <= Limits.Columns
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
            && Array.TrueForAll(
                definition.Indexes,
                index =>
                    index.Reference is null
                    || (schemas.TargetOf(index.Reference) is { IsUnique: true } target && target.Columns.Length == index.Columns.Length)
            )
            && Array.TrueForAll(definition.Checks, check => table.Suits(check.Filter));
    }
}
