using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Tables;

/// <summary>Makes, renames and drops tables.</summary>
internal static class TableEditor
{
    /// <param name="columns">Their ids are given here.</param>
    public static TableSchema CreateTable(
        this WriteSession session,
        string name,
        IReadOnlyList<Column> columns,
        string[]? primaryKey = null,
        IEnumerable<string>? unique = null
    )
    {
        RequireFreeName(session, name, null);
        Names.RequireColumns(columns, name);
        ColumnEditor.RequireSoundIdentity(columns, name);
        int id = CatalogWriter.TakeFileId(session.Transaction);

        session.Transaction.CreateFile(id);
        TableSchema schema = session.Save(new(id, name, id, 0, [.. columns.Select((column, i) => column with { Id = i + 1 })], [], [], []));
        if (primaryKey is { Length: > 0 })
            schema = session.AddIndex(schema, IndexKind.PrimaryKey, primaryKey, null);
        foreach (string column in (unique ?? []).Distinct(CaseFold.Names))
            schema = session.AddIndex(schema, IndexKind.UniqueKey, [column], null);
        return schema;
    }

    public static TableSchema RenameTable(this WriteSession session, TableSchema schema, string newName)
    {
        RequireFreeName(session, newName, schema);
        return session.Save(schema.Definition with { Name = newName });
    }

    /// <summary>Reads nothing of the tables, so a damaged one can be dropped. They may refer to each other.</summary>
    public static void DropTables(this WriteSession session, List<TableSchema> tables)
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

        foreach (TableSchema table in tables)
        {
            session.Forget(table.Definition);
            session.Transaction.DropFile(table.Definition.FileId);
        }
    }

    public static void RefuseIfNeeded(string subject, string action, IEnumerable<string> dependants)
    {
        List<string> needing = [.. dependants];
        if (needing.Count == 0)
            return;
        throw new EngineException(
            ErrorKind.ConstraintViolation,
            $"{subject} cannot be {action}, because of {string.Join(" and ", needing)}. Remove {(needing.Count == 1 ? "that" : "those")} first, with Remove-RdbConstraint or Remove-RdbIndex."
        );
    }

    private static void RequireFreeName(WriteSession session, string name, TableSchema? owner)
    {
        if (session.Schemas.Find(Names.Require(name, "table")) is not { } taken || taken.IsSameAs(owner))
            return;
        throw taken.Definition.IsSystem
            ? Session.Protected(taken.Name)
            : new EngineException(
                ErrorKind.TableExists,
                $"There is already a table '{taken.Name}'. Choose another name, or remove that table first."
            );
    }
}
