namespace PSRecordDb.Postgres;

/// <summary>The statements that make and remove a table's indexes. A unique one is judged only when it is asked to be.</summary>
internal sealed class SqlIndexes(SqlNames names, TableDefinition table)
{
    /// <summary>Has the server judge the unique keys of all tables now.</summary>
    public static Statement[] JudgingKeys => ["SET CONSTRAINTS ALL IMMEDIATE", "SET CONSTRAINTS ALL DEFERRED"];

    public Statement BuildingIds => Altering($"ADD CONSTRAINT {OfIds} PRIMARY KEY ({SqlNames.Id})");

    public Statement[] BuildingAll => [BuildingIds, .. table.Indexes.Select(Building)];

    public Statement[] RemovingAll => [Altering($"DROP CONSTRAINT {OfIds}"), .. table.Indexes.Select(Removing)];

    private string OfIds => SqlNames.OfPart(table.Id, "id");

    public Statement Building(IndexDefinition index) =>
        index.IsUnique
            ? Altering($"ADD CONSTRAINT {NameOf(index)} UNIQUE ({SqlNames.OfKey(index)}) DEFERRABLE INITIALLY DEFERRED")
            : $"CREATE INDEX {NameOf(index)} ON {names.Table(table)} ({SqlNames.OfKey(index)}, {SqlNames.Id})";

    /// <summary>
    /// Its column stays for the next index in its slot, since the server counts a dropped one against its limit for ever.
    /// </summary>
    public Statement Removing(IndexDefinition index) =>
        index.IsUnique ? Altering($"DROP CONSTRAINT {NameOf(index)}") : $"DROP INDEX {names.Schema}.{NameOf(index)}";

    private string NameOf(IndexDefinition index) => SqlNames.OfIndex(table.Id, index);

    private Statement Altering(string change) => $"ALTER TABLE {names.Table(table)} {change}";
}
