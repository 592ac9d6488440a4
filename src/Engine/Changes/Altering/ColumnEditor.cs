using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Adds, drops and changes columns. Only a new type rewrites records.</summary>
internal static class ColumnEditor
{
    private const int SmallDefault = 4096;

    /// <summary>The column with a default, converted to its type.</summary>
    public static Column WithDefault(this Column column, object? value, TextConventions? conventions = null)
    {
        try
        {
            return column with
            {
                Default = ValueCodec.ToBytes(column.Type.Kind, column.NewConverter(conventions ?? TextConventions.None).ConvertOne(value)),
            };
        }
        catch (EngineException error)
        {
            throw error.At(new() { Part = $"The default of column '{column.Name}'" });
        }
    }

    /// <summary>The column with a type that the user has named. It still knows how its input is written.</summary>
    public static Column WithChosenType(this Column column, ColumnType type) =>
        column with
        {
            Type = type,
            Memory = TypeMemory.Chosen with { Notation = column.Memory.Notation },
        };

    public static void RequireSoundIdentity(IReadOnlyList<Column> columns, string table)
    {
        List<Column> identities = [.. columns.Where(column => column.Identity)];
        if (identities.Count > 1 || identities.Exists(column => !column.Type.IsInteger || column.Default is not null))
        {
            throw new EngineException(
                ErrorKind.InvalidSchema,
                $"Table '{table}' can have one identity column, an int or a long without a default."
            )
            {
                Table = table,
            };
        }
    }

    public static TableSchema AddColumn(this IWriteSession session, TableSchema schema, Column column)
    {
        TableDefinition table = NextVersion(schema);
        int id = table.Columns.Select(each => each.Id).Concat(table.Dropped.Select(each => each.Id)).Max() + 1;
        Column[] columns = [.. table.Columns, column with { Id = id, AddedIn = table.Version, Fill = column.Default }];
        Names.RequireColumns(columns, table.Name);
        schema = session.Alter(schema, table with { Columns = columns });
        if (column.Default?.Length > SmallDefault)
            RequireRoomInRecords(session.Open(schema), column);

        // Without a default this stops at the first record.
        if (column is { NotNull: true, Default: null })
            ConstraintEditor.RequireRowRules(session.Open(schema), schema);
        return schema;
    }

    public static TableSchema DropColumn(this IWriteSession session, TableSchema schema, string name)
    {
        Column column = schema.Columns[schema.Require(name)];
        TableDefinition table = NextVersion(schema);
        IEnumerable<string> indexes = table
            .Indexes.Where(index => index.Uses(column.Id))
            .Select(index => $"{(index.IsConstraint ? "constraint" : "index")} '{index.Name}'");
        TableEditor.RefuseIfNeeded(
            Describe(schema, column),
            "removed",
            indexes.Concat(table.Checks.Where(check => check.Filter.Uses(column.Id)).Select(check => $"check '{check.Name}'"))
        );
        Column[] columns = [.. table.Columns.Where(each => each != column)];
        Names.RequireColumns(columns, table.Name);
        return session.Alter(
            schema,
            table with
            {
                Columns = columns,
                Dropped = [.. table.Dropped, new(column.Id, column.Type.Kind, column.AddedIn, table.Version)],
            }
        );
    }

    /// <param name="changed">The column as it is to be, under its old id, with a default of its new type.</param>
    /// <param name="isByLoad">Text is read in the notation that the column remembers, and 00417 may not become a number.</param>
    public static TableSchema ChangeColumn(
        this IWriteSession session,
        TableSchema schema,
        Column changed,
        TextConventions conventions,
        Warnings? warnings = null,
        bool isByLoad = false
    )
    {
        Column old = schema.ColumnOf(changed.Id);
        if (changed.CaseSensitive != old.CaseSensitive)
        {
            schema = ChangeCase(session, schema, old, changed.CaseSensitive);
            old = schema.ColumnOf(changed.Id);
        }

        TableDefinition table = schema.Definition with
        {
            Columns = Array.ConvertAll(schema.Columns, column => column == old ? changed : column),
        };
        Names.RequireColumns(table.Columns, table.Name);
        RequireSoundIdentity(table.Columns, table.Name);
        bool retyped = changed.Type != old.Type;
        schema = retyped
            ? Retyping.Retype(session, schema, new(table.Rewritten()), changed, conventions, warnings, isByLoad)
            : session.Alter(schema, table);
        if (retyped || (changed.NotNull && !old.NotNull))
            ConstraintEditor.RequireRowRules(session.Open(schema), schema);
        return schema;
    }

    /// <summary>The column's keys and indexes are removed and made again, since the regard for case is in their bytes.</summary>
    private static TableSchema ChangeCase(IWriteSession session, TableSchema schema, Column column, bool isSensitive)
    {
        TableEditor.RefuseIfNeeded(
            Describe(schema, column),
            isSensitive ? "made case-sensitive" : "made to ignore case",
            session
                .Schemas.ReferrersOf(schema.Definition.Id)
                .Where(referrer => session.Schemas.TargetOf(referrer).Key.Uses(column.Id))
                .Select(referrer => referrer.ToString())
        );

        // A foreign key regards case as the key that it refers to does.
        bool IsConcerned(IndexDefinition index) => index.Uses(column.Id) && index.Reference is null;
        IndexColumn Changed(IndexColumn part) => part.Id == column.Id ? new(part.Id, isSensitive) : part;
        TableDefinition table = schema.Definition;
        schema = session.Alter(schema, table with { Indexes = Array.FindAll(table.Indexes, index => !IsConcerned(index)) });
        return session.Alter(
            schema,
            table with
            {
                Columns = Array.ConvertAll(table.Columns, each => each == column ? each with { CaseSensitive = isSensitive } : each),
                Indexes = Array.ConvertAll(
                    table.Indexes,
                    index => IsConcerned(index) ? index with { Columns = Array.ConvertAll(index.Columns, Changed) } : index
                ),
            }
        );
    }

    /// <summary>
    /// A smaller default is not worth a scan. A record that it takes past the limit can still be read, shortened and
    /// removed.
    /// </summary>
    private static void RequireRoomInRecords(Table table, Column added)
    {
        using RecordStream records = table.Run(Query.Everything);
        while (records.Next())
        {
            if (records.Record.Length > Limits.RecordBytes)
            {
                throw Limits
                    .Exceeded(
                        $"the default of column '{added.Name}' would take the record past the limit of {Limits.RecordBytes >> 20} MiB.",
                        Outcomes.NothingChanged,
                        "Give a smaller default, or none."
                    )
                    .At(table.Schema.PlaceOf(records.Record));
            }
        }
    }

    public static string Describe(TableSchema schema, Column column) => $"Column '{column.Name}' of table '{schema.Name}'";

    private static TableDefinition NextVersion(TableSchema schema) =>
        schema.Definition.Version < Limits.SchemaVersions
            ? schema.Definition with
            {
                Version = schema.Definition.Version + 1,
            }
            : throw Limits.Exceeded(
                $"Table '{schema.Name}' has had {Limits.SchemaVersions} columns added or removed.",
                remedy: "Optimize-RdbDatabase starts the count again."
            );
}
