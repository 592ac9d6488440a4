using PSRecordDb.Engine;
using PSRecordDb.Engine.Heap;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Storage;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Records;

/// <summary>Records that were named one by one: by key, by id or by piped objects. Each comes once, however often it was named.</summary>
internal sealed class PickedRecords(Table table, TextConventions conventions, bool ignoresMissing, Warnings warnings) : RecordStream
{
    /// <summary>Staged names that no column can have.</summary>
    public const string IdColumn = "\0id",
        KeyColumn = "\0key";

    private readonly Sorter _picks = new(table.Scratch);
    private readonly ByteBuffer _record = new(),
        _edits = new();
    private readonly byte[] _place = new byte[Place.Size];
    private KeyLookup? _lookup;
    private ItemReader? _sorted;
    private RecordId _id;
    private bool _hasPick;

    public override ReadOnlySpan<byte> Record => _record.Span;

    public override RecordId Id => _id;

    /// <summary>The values that piped objects brought for the current record, by position; later ones last.</summary>
    public List<KeyValuePair<int, object?>> Edits { get; } = [];

    private KeyLookup Lookup => _lookup ??= new(table, conventions, warnings);

    public void AddKeys(object?[] argument)
    {
        foreach (object?[] key in KeyArguments.Split(Lookup, argument))
            AddKey(key);
    }

    public void AddId(RecordId id)
    {
        if (table.TryRead(id.Place, _record) == id)
            Pick(id);
        else if (!ignoresMissing)
            throw table.NoSuchRecord($"with the id {id}");
    }

    /// <param name="takesValues">Whether the rows' other properties are new values for the records.</param>
    public void AddRows(StagedRows rows, bool takesValues, bool ignoresExtra)
    {
        int[] positions = [.. rows.Columns.Select(name => table.Schema.Find(name))];
        int idColumn = rows.Find(IdColumn),
            keyColumn = rows.Find(KeyColumn),
            shownId = table.Schema.Find(RdbRecordId.PropertyName) < 0 ? rows.Find(RdbRecordId.PropertyName) : -1;
        using RowCursor row = rows.Open();
        while (row.Next())
        {
            int byId =
                Has(row, idColumn) ? idColumn
                : Has(row, shownId) ? shownId
                : -1;
            _edits.Clear();
            for (int i = 0; takesValues && i < positions.Length; i++)
            {
                if (
                    !Has(row, i)
                    || i == idColumn
                    || i == keyColumn
                    || i == shownId
                    || (positions[i] < 0 && (ignoresExtra || rows.Details(i).Role != ColumnRole.Data))
                )
                    continue;
                if (positions[i] < 0)
                    throw table
                        .Schema.NoSuchColumn(rows.Columns[i])
                        .At($"{rows.Describe(row.Row)}: ", "Nothing was changed. Use -IgnoreExtraProperty to leave it out.");
                if (byId < 0 && table.Schema.PrimaryKey?.Uses(table.Schema.Columns[positions[i]].Id) == true)
                    continue;
                _edits.AddCount(positions[i]);
                _edits.Add((byte)KindOf(rows, row, i));
                _edits.AddCounted(row[i]);
            }

            if (byId >= 0)
                AddId(RdbRecordId.From(ValueOf(rows, row, byId)));
            else if (Has(row, keyColumn))
                AddKeys([ValueOf(rows, row, keyColumn)]);
            else
                AddKey([
                    .. Lookup.Columns.Select(column =>
                        Has(row, rows.Find(column.Name))
                            ? ValueOf(rows, row, rows.Find(column.Name))
                            : throw Keyless(rows, row, column.Name)
                    ),
                ]);
        }
    }

    public override bool Next()
    {
        if (_sorted is null)
            _hasPick = (_sorted = _picks.Sort()).Next();
        if (!_hasPick)
            return false;
        _id = table.Read(Place.Read(_sorted.Key), _record);
        for (Edits.Clear(); _hasPick && Place.Read(_sorted.Key) == _id.Place; _hasPick = _sorted.Next())
        {
            for (var edits = new ByteReader(_sorted.Payload); !edits.Rest.IsEmpty;)
                Edits.Add(new((int)edits.Count(), ValueCodec.Read((DataType)edits.Byte(), edits.Counted())));
        }

        return true;
    }

    public override void Dispose()
    {
        _picks.Dispose();
        base.Dispose();
    }

    private static bool Has(RowCursor row, int ordinal) => ordinal >= 0 && row.KindOf(ordinal) != Cell.Absent;

    private static DataType KindOf(StagedRows rows, RowCursor row, int ordinal) =>
        row.KindOf(ordinal) != Cell.Unstorable
            ? row.KindOf(ordinal)
            : throw Cell.ReasonIn(row[ordinal], rows.Columns[ordinal]).At(rows.Describe(row.Row), Blame.Plain.Advice);

    private static object? ValueOf(StagedRows rows, RowCursor row, int ordinal) =>
        ValueCodec.Read(KindOf(rows, row, ordinal), row[ordinal]);

    private static EngineException Keyless(StagedRows rows, RowCursor row, string column) =>
        new(
            ErrorKind.InvalidValue,
            $"{rows.Describe(row.Row)}: the object has no property '{column}', which is in the primary key that it is matched by. Nothing was changed."
        );

    private void AddKey(object?[] key)
    {
        if (Lookup.Fetch(key, _record) is RecordId id)
            Pick(id);
        else if (!ignoresMissing)
            throw Lookup.NotFound(key).At("", "Nothing was changed. Use -IgnoreMissing to pass over such keys.");
    }

    private void Pick(RecordId id)
    {
        id.Place.Write(_place);
        _picks.Add(_place, _edits.Span);
    }
}
