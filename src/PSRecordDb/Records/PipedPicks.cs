using PSRecordDb.Engine;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Records;

/// <summary>Reads from staged rows which record each one means, by id or by key, and which new values it brings.</summary>
/// <param name="takesValues">Whether the rows' other properties are new values for the records.</param>
internal sealed class PipedPicks(TableSchema schema, StagedRows rows, bool takesValues, bool ignoresExtra)
{
    /// <summary>Staged names that no column can have.</summary>
    public const string IdColumn = "\0id";
    public const string KeyColumn = "\0key";

    private readonly int[] _positions = [.. rows.Columns.Select(schema.Find)];
    private readonly int _idColumn = rows.Find(IdColumn);
    private readonly int _keyColumn = rows.Find(KeyColumn);
    private readonly int _shownId = schema.Find(RdbRecordId.PropertyName) < 0 ? rows.Find(RdbRecordId.PropertyName) : -1;

    public void AddTo(PickedRecords picked, Func<RecordId, RecordId> idNow)
    {
        using RowCursor row = rows.Open();
        while (row.Next())
        {
            int idColumn = Has(row, _idColumn) ? _idColumn : _shownId;
            bool hasId = Has(row, idColumn);
            picked.ClearEdits();
            if (takesValues)
                AddEdits(row, picked, keepsKey: !hasId && !rows.IsOfPast);
            if (hasId)
                picked.AddId(idNow(RdbRecordId.From(ValueOf(row, idColumn))));
            else if (Has(row, _keyColumn))
                KeyArguments.Split(picked.Lookup, [ValueOf(row, _keyColumn)]).ForEach(picked.AddKey);
            else
                picked.AddKey(Array.ConvertAll(picked.Lookup.Columns, column => KeyValueOf(row, column.Name)));
        }
    }

    private static bool Has(RowCursor row, int ordinal) => ordinal >= 0 && row.KindOf(ordinal) != Cell.Absent;

    private void AddEdits(RowCursor row, PickedRecords picked, bool keepsKey)
    {
        for (int i = 0; i < _positions.Length; i++)
        {
            if (!Has(row, i) || i == _idColumn || i == _keyColumn || i == _shownId)
                continue;
            int position = _positions[i];
            if (position < 0 && (ignoresExtra || rows.Details(i).Role != ColumnRole.Data))
                continue;
            if (position < 0)
                throw schema
                    .NoSuchColumn(rows.Columns[i])
                    .At(rows.PlaceOf(row.Row))
                    .Advising($"{Outcomes.NothingChanged} Use -IgnoreExtraProperty to leave it out.");
            if (!keepsKey || schema.PrimaryKey?.Uses(schema.Columns[position].Id) != true)
                picked.AddEdit(position, KindOf(row, i), row[i]);
        }
    }

    private DataType KindOf(RowCursor row, int ordinal)
    {
        if (row.KindOf(ordinal) != Cell.Unstorable)
            return row.KindOf(ordinal);
        throw Cell.ReasonIn(row[ordinal], rows.Columns[ordinal]).At(rows.PlaceOf(row.Row)).Advising(Outcomes.NothingChanged).ToError();
    }

    private object? ValueOf(RowCursor row, int ordinal) => ValueCodec.Read(KindOf(row, ordinal), row[ordinal]);

    private object? KeyValueOf(RowCursor row, string column)
    {
        int ordinal = rows.Find(column);
        if (Has(row, ordinal))
            return ValueOf(row, ordinal);
        throw new EngineException(
            ErrorKind.InvalidValue,
            $"the object has no property '{column}', which is in the primary key that it is matched by."
        )
        {
            Place = rows.PlaceOf(row.Row),
            Column = column,
            Outcome = Outcomes.NothingChanged,
        };
    }
}
