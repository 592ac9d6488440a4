using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Stores;

/// <summary>What any store must remove, build and try again when a table goes from one definition to another.</summary>
internal sealed class DefinitionChange(TableDefinition before, TableDefinition after)
{
    /// <summary>The ids of the columns whose type changes.</summary>
    public int[] Retyped { get; } =
    [
        .. after
            .Columns.Where(column => Array.Exists(before.Columns, old => old.Id == column.Id && old.Type != column.Type))
            .Select(column => column.Id),
    ];

    /// <summary>False if no more changes than what columns remember of their types.</summary>
    public bool IsVisible =>
        (before.Name, before.Role) != (after.Name, after.Role)
        || !before.Columns.Select(WithoutMemory).SequenceEqual(after.Columns.Select(WithoutMemory))
        || !before.Indexes.SequenceEqual(after.Indexes)
        || !before.Checks.SequenceEqual(after.Checks);

    public IndexDefinition[] IndexesToRemove => Array.FindAll(before.Indexes, index => !Survives(index, after.Indexes));

    public IndexDefinition[] IndexesToBuild => Array.FindAll(after.Indexes, index => !Survives(index, before.Indexes));

    /// <summary>
    /// The new ones, and those whose target has a new type, since -NullValue may have turned a key into null. A new type leaves a foreign
    /// key's own values equal, or makes them null.
    /// </summary>
    /// <param name="schemas">With the new definition.</param>
    public IEnumerable<Referrer> ForeignKeysToVerify(ISchemas schemas) =>
        IndexesToBuild
            .Where(index => index.Reference is not null && !HasRetypedColumn(index))
            .Select(index => new Referrer(schemas.Find(after.Id)!, index))
            .Concat(Retyped.Length == 0 ? [] : schemas.ReferrersOf(after.Id).Where(each => HasRetypedColumn(schemas.TargetOf(each).Key)));

    private static Column WithoutMemory(Column column) => column with { Memory = TypeMemory.None };

    private bool HasRetypedColumn(IndexDefinition index) => Array.Exists(Retyped, index.Uses);

    /// <summary>The other definition has it too, and its entries stay as they are.</summary>
    private bool Survives(IndexDefinition index, IndexDefinition[] others) =>
        Array.Exists(others, other => other.Slot == index.Slot && other.Name == index.Name) && !HasRetypedColumn(index);
}
