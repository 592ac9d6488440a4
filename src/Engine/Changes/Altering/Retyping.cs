using PSRecordDb.Engine.History;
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
        TextConventions conventions,
        Warnings? warnings,
        bool isByLoad
    )
    {
        List<string> needing = NeedingTheType(session.Schemas, before, after, column);
        TableEditor.RefuseIfNeeded(ColumnEditor.Describe(before, column), $"made {column.Type.WithArticle}", needing);
        session.PrepareToAlter(before);
        using var converted = new RecordSpool(session.Scratch);
        var retyper = new Retyper(session.Open(before), after, column, conventions, isByLoad);
        using (RecordStream records = session.Open(before).Run(Query.Everything))
        {
            while (records.Next())
                converted.Add(records.Id, retyper.Convert(records.Record, null));
        }

        if (before.Definition.Role == TableRole.Tracked)
            HistoryRewriter.Rewrite(session, before, after, retyper.Convert);
        if (retyper.HasNoted)
            warnings?.Say(
                $"{ColumnEditor.Describe(before, column)} has values in its history that {column.Type.WithArticle} cannot hold. "
                    + "They are null there now, and Get-RdbHistory has their text in its Summary."
            );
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

    private static Notation Survey(Table table, Field field, ColumnType type, TextConventions conventions)
    {
        var survey = new NotationSurvey(type, conventions);
        using RecordStream records = table.Run(Query.Everything);
        while (records.Next())
        {
            if (field.Read(records.Record) is string text)
                survey.Observe(StoredText.ToBytes(text));
        }

        return survey.Result;
    }

    private sealed class Retyper
    {
        private readonly TableSchema _before;
        private readonly Column _column;
        private readonly int _position;
        private readonly CellConverter _converter;
        private readonly RecordBuilder _builder;
        private readonly ByteBuffer _input = new();

        public Retyper(Table table, TableSchema after, Column column, TextConventions conventions, bool isByLoad)
        {
            _before = table.Schema;
            _column = column;
            _position = after.PositionOf(column.Id);
            _converter = column.NewConverter(conventions);
            if (isByLoad)
                _converter.OnCode = text =>
                    throw new Fault(ErrorKind.InvalidValue, "would lose its first character.") { Value = text }.ToError();
            _converter.Earlier = column.Memory.Notation;
            _converter.FallsBackOnEarlier = isByLoad;
            _builder = new(after.Layout);
            Field field = _before.Layout.Fields[_position];
            if (field.Kind is DataType.String or DataType.Object)
                _converter.Survey = () => Survey(table, field, column.UsualType, conventions);
        }

        public bool HasNoted { get; private set; }

        /// <param name="note">Takes a value that cannot be converted, which then is null. Without it that is an error.</param>
        public ReadOnlySpan<byte> Convert(ReadOnlySpan<byte> record, ByteBuffer? note)
        {
            Field[] fields = _before.Layout.Fields;
            _builder.Begin();
            for (int i = 0; i < fields.Length; i++)
            {
                if (i == _position)
                    AddConverted(record, note);
                else
                    _builder.Copy(fields[i], record);
            }

            return _builder.Finish();
        }

        private void AddConverted(ReadOnlySpan<byte> record, ByteBuffer? note)
        {
            object? value = _before.Layout.Fields[_position].Read(record);
            DataType from = ValueCodec.Write(value, _input.Clear());
            if (_builder.TryAddConverted(_converter, from, _input.Span))
                return;
            if (note is null)
                throw Blame.Plain.For(_converter.Refusal(from, _input.Span).InColumn(_column.Name), _before, Blame.NoRow, record);
            StoredText.Write($"{(note.Length > 0 ? "; " : "")}{_column.Name} was '{ValueText.Format(value)}'", note);
            HasNoted = true;
            _builder.AddNull();
        }
    }
}
