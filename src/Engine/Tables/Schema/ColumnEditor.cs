using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Heap;
using PSRecordDb.Engine.Indexes;
using PSRecordDb.Engine.Storage;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Tables;

/// <summary>Adds, drops and changes columns. Only a new type rewrites records.</summary>
internal static class ColumnEditor
{
    /// <summary>The column with a default, converted to its type.</summary>
    public static Column WithDefault(this Column column, object? value, TextConventions? conventions = null)
    {
        try
        {
            return column with
            {
                Default = ValueCodec.ToBytes(column.Type.Kind, CellConverter.ConvertOne(column.Type, value, conventions)),
            };
        }
        catch (EngineException error)
        {
            throw error.At($"The default of column '{column.Name}': ", "");
        }
    }

    public static void RequireSoundIdentity(IReadOnlyList<Column> columns, string table)
    {
        List<Column> identities = [.. columns.Where(column => column.Identity)];
        if (identities.Count > 1 || identities.Exists(column => !column.Type.IsInteger || column.Default is not null))
        {
            throw new EngineException(
                ErrorKind.InvalidSchema,
                $"Table '{table}' can have one identity column, an int or a long without a default."
            );
        }
    }

    public static TableSchema AddColumn(this WriteSession session, TableSchema schema, Column column)
    {
        TableDefinition table = NextVersion(schema);
        int id = table.Columns.Select(each => each.Id).Concat(table.Dropped.Select(each => each.Id)).Max() + 1;
        Column[] columns = [.. table.Columns, column with { Id = id, AddedIn = table.Version, Fill = column.Default }];
        Names.RequireColumns(columns, table.Name);
        schema = session.Save(table with { Columns = columns });
        if (column.Default?.Length > Page.Size)
            RequireRoomInRecords(session.Open(schema), column);

        // Without a default this stops at the first record.
        return column is { NotNull: true, Default: null } ? ConstraintEditor.RequireRowRules(session, schema) : schema;
    }

    public static TableSchema DropColumn(this WriteSession session, TableSchema schema, string name)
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
        return session.Save(
            table with
            {
                Columns = columns,
                Dropped = [.. table.Dropped, new(column.Id, column.Type.Kind, column.AddedIn, table.Version)],
            }
        );
    }

    /// <param name="changed">The column as it is to be, under its old id, with a default of its new type.</param>
    public static TableSchema ChangeColumn(this WriteSession session, TableSchema schema, Column changed, TextConventions conventions)
    {
        Column old = schema.ColumnOf(changed.Id);
        TableDefinition table = schema.Definition with
        {
            Columns = Array.ConvertAll(schema.Columns, column => column == old ? changed : column),
        };
        Names.RequireColumns(table.Columns, table.Name);
        RequireSoundIdentity(table.Columns, table.Name);
        bool retyped = changed.Type != old.Type;
        schema = retyped ? Retype(session, schema, new(table.WithoutHistory()), changed, conventions) : session.Save(table);
        return retyped || (changed.NotNull && !old.NotNull) ? ConstraintEditor.RequireRowRules(session, schema) : schema;
    }

    /// <summary>A smaller default is not worth a scan. A record that it takes past the limit can still be read, shortened and removed.</summary>
    private static void RequireRoomInRecords(Table table, Column added)
    {
        using var records = new ScanStream(table);
        while (records.Next())
        {
            if (records.Record.Length > Limits.RecordBytes)
            {
                throw Limits.Exceeded(
                    $"Table '{table.Schema.Name}', {table.Schema.Identify(records.Record)}: the default of column '{added.Name}' would take the record past the limit of {Limits.RecordBytes >> 20} MiB. Nothing was changed. Give a smaller default, or none."
                );
            }
        }
    }

    private static string Describe(TableSchema schema, Column column) => $"Column '{column.Name}' of table '{schema.Name}'";

    private static TableDefinition NextVersion(TableSchema schema) =>
        schema.Definition.Version < Limits.SchemaVersions
            ? schema.Definition with
            {
                Version = schema.Definition.Version + 1,
            }
            : throw Limits.Exceeded(
                $"Table '{schema.Name}' has had {Limits.SchemaVersions} columns added or removed. Optimize-RdbDatabase starts the count again."
            );

    private static TableSchema Retype(
        WriteSession session,
        TableSchema before,
        TableSchema after,
        Column column,
        TextConventions conventions
    )
    {
        RefuseIfTypeIsNeeded(session, before, after, column);
        WritableFile file = session.Transaction.Edit(before.Definition.FileId);
        using RecordSpool converted = Convert(session.Open(before), after, column, conventions);
        IndexDefinition[] indexes = Array.FindAll(after.Definition.Indexes, index => index.Uses(column.Id));
        foreach (IndexDefinition index in indexes)
            new TreeWriter(file, index.Slot).RemoveAll();
        var heap = new HeapWriter(file);
        for (RecordStream records = converted.Read(); records.Next();)
            heap.Update(records.Id, records.Record);
        after = session.Save(after.Definition);
        foreach (IndexDefinition index in indexes)
            IndexUpdater.Build(session.Open(after), index);

        // -NullValue may have turned a key that others refer to into null.
        foreach (
            Referrer referrer in session
                .Schemas.ReferrersOf(after.Definition.Id)
                .Where(each => session.Schemas.TargetOf(each).Key.Uses(column.Id))
        )
        {
            ForeignKeyGuard.VerifyAll(session, referrer, Blame.Plain);
        }

        return after;
    }

    private static void RefuseIfTypeIsNeeded(WriteSession session, TableSchema before, TableSchema after, Column column)
    {
        IEnumerable<string> needing = after
            .Definition.Checks.Where(check => !after.Suits(check.Filter))
            .Select(check => $"check '{check.Name}'");
        if (!CatalogRules.KeysAgree(before.ColumnOf(column.Id).Type, column.Type))
        {
            needing = needing
                .Concat(
                    before
                        .Definition.Indexes.Where(index =>
                            index.Uses(column.Id) && (index.Reference is not null || column.Type.Kind == DataType.Object)
                        )
                        .Select(index => $"'{index.Name}'")
                )
                .Concat(
                    session
                        .Schemas.ReferrersOf(before.Definition.Id)
                        .Where(referrer => session.Schemas.TargetOf(referrer).Key.Uses(column.Id))
                        .Select(referrer => referrer.ToString())
                );
        }

        TableEditor.RefuseIfNeeded(Describe(before, column), $"made {column.Type.WithArticle}", needing);
    }

    private static RecordSpool Convert(Table table, TableSchema after, Column column, TextConventions conventions)
    {
        int position = after.PositionOf(column.Id);
        Field field = table.Schema.Layout.Fields[position];
        var converter = new CellConverter(column.Type, conventions)
        {
            Survey = field.Kind == DataType.String ? () => Survey(table, field, column.Type, conventions) : null,
        };
        var builder = new RecordBuilder(after.Layout);
        var input = new ByteBuffer();
        var converted = new RecordSpool(table.Scratch);
        try
        {
            using var records = new ScanStream(table);
            while (records.Next())
            {
                builder.Begin();
                for (int i = 0; i < after.Columns.Length; i++)
                {
                    if (i != position)
                        builder.Copy(table.Schema.Layout.Fields[i], records.Record);
                    else if (
                        ValueCodec.Write(field.Read(records.Record), input.Clear()) is var from
                        && !builder.TryAddConverted(converter, from, input.Span)
                    )
                    {
                        throw Blame.Plain.For(
                            Fault.Of(converter.Refusal(from, input.Span), column.Name),
                            table,
                            Blame.NoRow,
                            records.Record
                        );
                    }
                }

                converted.Add(records.Id, builder.Finish());
            }

            return converted;
        }
        catch
        {
            converted.Dispose();
            throw;
        }
    }

    private static Notation Survey(Table table, Field field, ColumnType type, TextConventions conventions)
    {
        var survey = new NotationSurvey(type, conventions);
        using var records = new ScanStream(table.Session.Open(table.Schema));
        while (records.Next())
            survey.Observe(field.Bytes(records.Record));
        return survey.Result;
    }
}
