using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Changes;

/// <summary>Gives a column another type, which rewrites every record.</summary>
internal static class Retyping
{
    /// <param name="column">As it is in <paramref name="after"/>.</param>
    public static TableSchema Retype(
        IWriteSession session,
        TableSchema before,
        TableSchema after,
        Column column,
        TextConventions conventions
    )
    {
        List<string> needing = NeedingTheType(session.Schemas, before, after, column);
        TableEditor.RefuseIfNeeded(ColumnEditor.Describe(before, column), $"made {column.Type.WithArticle}", needing);
        using var converted = new RecordSpool(session.Scratch);
        Convert(session.Open(before), after, column, conventions, converted);
        return session.Alter(before, after.Definition, converted.Read());
    }

    private static List<string> NeedingTheType(ISchemas schemas, TableSchema before, TableSchema after, Column column)
    {
        List<string> needing =
        [
            .. after.Definition.Checks.Where(check => !after.Suits(check.Filter)).Select(check => $"check '{check.Name}'"),
        ];
        if (KeyMaker.KeysAgree(before.ColumnOf(column.Id).Type, column.Type))
            return needing;
        foreach (IndexDefinition index in before.Definition.Indexes)
        {
            if (index.Uses(column.Id) && (index.Reference is not null || column.Type.Kind == DataType.Object))
                needing.Add($"'{index.Name}'");
        }

        foreach (Referrer referrer in schemas.ReferrersOf(before.Definition.Id))
        {
            if (schemas.TargetOf(referrer).Key.Uses(column.Id))
                needing.Add(referrer.ToString());
        }

        return needing;
    }

    private static void Convert(Table table, TableSchema after, Column column, TextConventions conventions, RecordSpool converted)
    {
        int position = after.PositionOf(column.Id);
        Field[] fields = table.Schema.Layout.Fields;
        var converter = new CellConverter(column.Type, conventions);
        if (fields[position].Kind == DataType.String)
            converter.Survey = () => Survey(table, fields[position], column.Type, conventions);
        var builder = new RecordBuilder(after.Layout);
        var input = new ByteBuffer();
        using RecordStream records = table.Run(Query.Everything);
        while (records.Next())
        {
            builder.Begin();
            for (int i = 0; i < fields.Length; i++)
            {
                if (i != position)
                {
                    builder.Copy(fields[i], records.Record);
                    continue;
                }

                DataType from = ValueCodec.Write(fields[i].Read(records.Record), input.Clear());
                if (!builder.TryAddConverted(converter, from, input.Span))
                    throw Blame.Plain.For(
                        converter.Refusal(from, input.Span).InColumn(column.Name),
                        table.Schema,
                        Blame.NoRow,
                        records.Record
                    );
            }

            converted.Add(records.Id, builder.Finish());
        }
    }

    private static Notation Survey(Table table, Field field, ColumnType type, TextConventions conventions)
    {
        var survey = new NotationSurvey(type, conventions);
        using RecordStream records = table.Run(Query.Everything);
        while (records.Next())
            survey.Observe(field.Bytes(records.Record));
        return survey.Result;
    }
}
