using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Makes, renames and drops tables.</summary>
internal static class TableEditor
{
    /// <param name="columns">Their ids are given here.</param>
    public static TableSchema CreateTable(
        this IWriteSession session,
        string name,
        IReadOnlyList<Column> columns,
        string[]? primaryKey = null,
        IEnumerable<string>? unique = null
    )
    {
        RequireFreeName(session, name, null);
        Names.RequireColumns(columns, name);
        ColumnEditor.RequireSoundIdentity(columns, name);
        Column[] numbered = [.. columns.Select((column, i) => column with { Id = i + 1 })];
        TableSchema schema = session.Create(new(Id: 0, name, StorageId: 0, Version: 0, numbered, [], [], []));
        if (primaryKey is { Length: > 0 })
            schema = session.AddIndex(schema, IndexKind.PrimaryKey, primaryKey, null);
        foreach (string column in (unique ?? []).Distinct(CaseFold.Names))
            schema = session.AddIndex(schema, IndexKind.UniqueKey, [column], null);
        return schema;
    }

    public static TableSchema RenameTable(this IWriteSession session, TableSchema schema, string newName)
    {
        RequireFreeName(session, newName, schema);
        return session.Alter(schema, schema.Definition with { Name = newName });
    }

    /// <summary>Reads nothing of the tables, so a damaged one can be dropped. They may refer to each other.</summary>
    public static void DropTables(this IWriteSession session, List<TableSchema> tables)
    {
        foreach (TableSchema table in tables)
        {
            RefuseIfNeeded(
                $"Table '{table.Name}'",
                "removed",
                session
                    .Schemas.ReferrersOf(table.Definition.Id)
                    .Where(referrer => !tables.Exists(referrer.Table.IsSameAs))
                    .Select(referrer => referrer.ToString())
            );
        }

        tables.ForEach(session.Drop);
    }

    public static void RefuseIfNeeded(string subject, string action, IEnumerable<string> dependants)
    {
        List<string> needing = [.. dependants];
        if (needing.Count == 0)
            return;
        throw new EngineException(
            ErrorKind.ConstraintViolation,
            $"{subject} cannot be {action}, because of {string.Join(" and ", needing)}."
        )
        {
            Remedy = $"Remove {(needing.Count == 1 ? "that" : "those")} first, with Remove-RdbConstraint or Remove-RdbIndex.",
        };
    }

    public static void RequireFreeName(IWriteSession session, string name, TableSchema? owner)
    {
        if (session.Schemas.Find(Names.Require(name, "table")) is not { } taken || taken.IsSameAs(owner))
            return;
        throw taken.Definition.IsSystem
            ? StoreExtensions.Protected(taken.Name)
            : new EngineException(ErrorKind.TableExists, $"There is already a table '{taken.Name}'.")
            {
                Table = taken.Name,
                Remedy = "Choose another name, or remove that table first.",
            };
    }
}
