using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Copies tables with their keys, indexes and constraints from one store to another.</summary>
internal static class TableCopier
{
    /// <summary>A foreign key to a table that is not among them refers to the target's table of that name.</summary>
    public static List<TableSchema> Copy(ISession source, List<TableSchema> tables, IWriteSession target)
    {
        foreach (TableSchema table in tables)
            TableEditor.RequireFreeName(target, table.Name, null);
        foreach (TableSchema table in tables)
            RequireParents(source, table, tables, target);
        foreach (TableSchema table in tables)
            CopyWithoutForeignKeys(source.Open(table), target);
        return tables.ConvertAll(table => StoreExtensions.Altering(() => AddForeignKeys(source, table, target)));
    }

    private static IEnumerable<IndexDefinition> ForeignKeysOf(TableSchema table) =>
        table.Definition.Indexes.Where(index => index.Reference is not null);

    private static void RequireParents(ISession source, TableSchema table, List<TableSchema> copied, IWriteSession target)
    {
        foreach (IndexDefinition key in ForeignKeysOf(table))
        {
            TableSchema parent = source.Schemas.TargetOf(new(table, key)).Table;
            if (copied.Exists(parent.IsSameAs) || target.Schemas.Find(parent.Name) is not null)
                continue;
            throw new EngineException(
                ErrorKind.TableNotFound,
                $"Table '{table.Name}' refers to table '{parent.Name}', which the destination lacks."
            )
            {
                Table = parent.Name,
                Outcome = Outcomes.NothingChanged,
                Remedy = "Copy that too.",
            };
        }
    }

    /// <summary>Indexes are built once the records are there, which is quicker on any store.</summary>
    private static void CopyWithoutForeignKeys(Table table, IWriteSession target)
    {
        TableDefinition definition = table.Schema.Definition;
        TableSchema copy = target.Create(definition.Rewritten() with { Role = TableRole.User, Indexes = [], Checks = [] });
        using (IChangeSet changes = target.BeginChanges(Blame.Plain))
        {
            ITableWriter writer = changes.For(copy);
            var builder = new RecordBuilder(copy.Layout);
            using RecordStream records = table.Run(Query.Everything);
            while (records.Next())
                writer.Insert(builder.CopyAll(table.Schema.Layout, records.Record), Blame.NoRow);
            if (Array.Exists(copy.Columns, column => column.Identity))
                writer.ReserveIdentity(builder.Build(Array.ConvertAll(copy.Columns, column => LastIdentityIn(column, table))));
            changes.Finish();
        }

        target.Alter(
            copy,
            copy.Definition with
            {
                Indexes = [.. definition.Indexes.Except(ForeignKeysOf(table.Schema))],
                Checks = definition.Checks,
            }
        );
    }

    private static object? LastIdentityIn(Column column, Table table) =>
        column.Identity ? CellConverter.ConvertOne(column.Type, table.Session.LastIdentity(table.Schema)) : null;

    private static TableSchema AddForeignKeys(ISession source, TableSchema table, IWriteSession target)
    {
        TableSchema copy = target.Schemas.Require(table.Name);
        foreach (IndexDefinition key in ForeignKeysOf(table))
        {
            (TableSchema parent, IndexDefinition referred) = source.Schemas.TargetOf(new(table, key));
            copy = target.AddForeignKey(
                copy,
                table.NamesOf(key),
                target.RequireUserTable(parent.Name),
                parent.NamesOf(referred),
                key.Reference!.OnDelete,
                key.Name
            );
        }

        return copy;
    }
}
