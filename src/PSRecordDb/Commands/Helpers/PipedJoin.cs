using System.Collections;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;
using PSRecordDb.Filters;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>A join whose left side is piped objects. Each one's results go out before the next comes.</summary>
internal sealed class PipedJoin(JoinRdbRecordCommand command) : IDisposable
{
    // A right side with an index is searched, until that has cost about as much as copying it would.
    private const int RecordsPerSearch = 20;

    private readonly JoinType _type = command.Type;
    private readonly string[] _on = command.On!;
    private readonly ObjectQuery _output = new(command, command.Arguments);
    private readonly ObjectFilter _leftFilter = new(command.Scripts, command.LeftWhere);
    private readonly Reading _reading = new(command.Db);
    private RecordSource? _right;
    private JoinSide _side = null!;
    private IRightLookup _lookup = null!;
    private RecordShape _shape = null!;
    private IndexColumn[] _key = [];
    private CellConverter[] _converters = [];
    private List<KeyValuePair<string, object?>>? _firstRow;
    private long _searchesLeft;
    private long _rows;

    private bool KeepsUnmatchedRight => _type is JoinType.Right or JoinType.Full or JoinType.RightOnly;

    public void Take(PSObject row)
    {
        using IDisposable? patience = command.WaitForHeldFiles();
        _rows++;
        if (_right is null && row.BaseObject is RdbRecord record)
            command.Db.FollowPiped(record.Shape.Database, command.RightDatabase is null ? command.Right ?? command.Left : null);
        if (_right is null)
            Open();
        if (PropertyReader.FaultIn(row) is { } fault)
            throw fault.At(new() { Row = _rows });
        if (_output.IsFull || !_leftFilter.Accepts(row))
            return;

        List<KeyValuePair<string, object?>> properties = PropertiesOf(row);
        _firstRow ??= properties;
        bool isMatched = false;
        RecordStream? matches = KeyOf(row, properties) is { } key ? Search(key) : null;
        while (matches?.Next() == true && !(isMatched && _type == JoinType.LeftOnly))
        {
            isMatched = true;
            if (_type is not (JoinType.LeftOnly or JoinType.RightOnly))
                _output.Write(Joined(properties, matches.Record));
        }

        if (!isMatched && _type is JoinType.Left or JoinType.Full or JoinType.LeftOnly)
            _output.Write(_type == JoinType.LeftOnly ? row : Joined(properties, []));
    }

    public void Finish()
    {
        if (_right is null)
            Open();
        RecordStream? unmatched = KeepsUnmatchedRight ? ((CopiedLookup)_lookup).Unmatched() : null;
        while (unmatched?.Next() == true)
            _output.Write(
                _type == JoinType.RightOnly
                    ? _shape.ToRecord(unmatched.Id, unmatched.Record)
                    : Joined(BlankRow(unmatched.Record), unmatched.Record)
            );
        _output.Finish();
    }

    public void Dispose()
    {
        _lookup?.Dispose();
        _reading.Dispose();
    }

    private static List<KeyValuePair<string, object?>> PropertiesOf(PSObject row)
    {
        List<KeyValuePair<string, object?>> properties = [];
        PropertyReader.Read(row, new(Add, (_, _) => { }, AddUnlessHidden));
        return properties;

        void Add(string name, object? value)
        {
            // A member that was added to a record comes after the column that it hides.
            properties.RemoveAll(property => row.BaseObject is RdbRecord && Names.Same(property.Key, name));
            properties.Add(new(name, value));
        }

        void AddUnlessHidden(string name, object? value, ColumnRole role)
        {
            if (role != ColumnRole.Label)
                Add(name, value);
        }
    }

    private static bool IsObjectColumn(PSObject row, string name) =>
        row.BaseObject is RdbRecord { Shape.Schema: var schema }
        && schema.Find(name) is int position and >= 0
        && schema.Columns[position].Type.Kind == DataType.Object;

    private void Open()
    {
        SourceDescription description = command.DescribeRight();
        _right = _reading.Filtered(_reading.Open(description), KeptFilter.Of(command.Scripts, command.RightWhere));
        _shape = _reading.ShapeOf(_right);
        JoinKeys.RequireSameCount(_on, command.Equals ?? _on);
        _key = JoinKeys.ColumnsNamed(_right.Schema, command.Equals ?? _on);
        DataType[] kinds = Array.ConvertAll(
            _key,
            column => JoinKeys.KindOf(_right, column) is var kind and not (DataType.Int or DataType.Null) ? kind : DataType.Long
        );
        _converters = Array.ConvertAll(kinds, kind => new CellConverter(ColumnType.Of(kind), TextConventions.None));

        bool canSeek =
            description is TableDescription { AsOf: null }
            && Array.Exists(_key, column => _right.CanSeek(column.Id))
            && Array.TrueForAll(_key, column => SeekingLookup.Serves(_right.Schema.FieldOf(column.Id).Kind));
        _searchesLeft = canSeek && !KeepsUnmatchedRight && !_reading.IsInTransaction ? _right.Size.Most / RecordsPerSearch : 0;
        _side = new(_right, Filter.True, _key, kinds, TimeKeys.For(kinds), []);
        _lookup = new SeekingLookup(_side);
        if (_searchesLeft == 0)
            Copy();
    }

    private void Copy()
    {
        _lookup.Dispose();
        _lookup = new CopiedLookup(_side, KeepsUnmatchedRight);
        _reading.Dispose();
    }

    private RecordStream Search(object[] key)
    {
        if (_lookup is SeekingLookup && _searchesLeft == 0)
            Copy();
        _searchesLeft--;
        return _lookup.Find(key);
    }

    /// <summary>In the types of the right's columns. Null if it can match nothing.</summary>
    private object[]? KeyOf(PSObject row, List<KeyValuePair<string, object?>> properties)
    {
        object?[] key = new object?[_on.Length];
        for (int i = 0; i < key.Length; i++)
        {
            int found = properties.FindIndex(property => Names.Same(property.Key, _on[i]));
            if (found < 0 && (row.BaseObject is IDictionary || row.Properties[_on[i]] is null))
                throw Lacking(_on[i], properties);
            key[i] = Converted(row, i, HostValues.ToEngine(found < 0 ? row.Properties[_on[i]].Value : properties[found].Value));
        }

        return Array.Exists(key, value => value is null or "") ? null : (object[])key!;
    }

    private object? Converted(PSObject row, int number, object? value)
    {
        var bytes = new ByteBuffer(32);
        DataType from = ValueCodec.WriteInput(value, bytes);
        Column column = _right!.Schema.ColumnOf(_key[number].Id);

        // The bytes of a local time do not say in which pass of a repeated hour it is.
        if (value is DateTime && _side.Times.Positions.Contains(number))
            return value;
        ReadOnlySpan<byte> converted = default;
        Fit fit = from == DataType.Object ? Fit.Refused : _converters[number].Convert(from, bytes.Span, out converted);
        if (fit != Fit.Refused)
            return fit == Fit.Null ? null : ValueCodec.Read(_side.Kinds[number], converted);

        // An object column, on either side, is expected to have a few values of another type.
        if (column.Type.Kind == DataType.Object || IsObjectColumn(row, _on[number]))
            return null;
        throw new EngineException(
            ErrorKind.InvalidValue,
            $"{ValueText.Show(value)} can never match column '{column.Name}' of '{_right.Schema.Name}', which is {column.Type.WithArticle}."
        )
        {
            Place = new() { Row = _rows, Column = _on[number] },
            Remedy = "Join on other columns, or leave such objects out with -LeftWhere.",
        };
    }

    private EngineException Lacking(string name, List<KeyValuePair<string, object?>> properties) =>
        new(ErrorKind.ColumnNotFound, $"the object has no property {Wording.Quote(name)} to join on.")
        {
            Place = new() { Row = _rows },
            Column = name,
            Remedy =
                $"{Wording.Suggest(name, properties.Select(property => property.Key))} If only some "
                + "objects have it, pipe them through Select-Object.",
        };

    /// <summary>The left's part for a record that nothing matched: nulls, but for the keys that both sides share.</summary>
    private List<KeyValuePair<string, object?>> BlankRow(ReadOnlySpan<byte> record)
    {
        List<KeyValuePair<string, object?>> blank = [];
        foreach (KeyValuePair<string, object?> property in _firstRow ?? [])
        {
            int position = _right!.Schema.Find(property.Key);
            blank.Add(new(property.Key, position >= 0 && IsSharedKey(position) ? _shape.Decode(position, null, record) : null));
        }

        return blank;
    }

    private bool IsSharedKey(int position)
    {
        Column column = _right!.Schema.Columns[position];
        return Array.FindIndex(_key, key => key.Id == column.Id) is int number and >= 0 && Names.Same(_on[number], column.Name);
    }

    /// <param name="record">Empty for none.</param>
    private PSObject Joined(List<KeyValuePair<string, object?>> left, ReadOnlySpan<byte> record)
    {
        PSObject joined = CustomResult.Create();
        HashSet<string> taken = new(StringComparer.OrdinalIgnoreCase);
        foreach (
            KeyValuePair<string, object?> property in left.Where(property => !Names.IsReserved(property.Key) && taken.Add(property.Key))
        )
            joined.Properties.Add(new PSNoteProperty(property.Key, property.Value), preValidated: true);

        TableSchema right = _right!.Schema;
        for (int position = 0; position < right.Columns.Length; position++)
        {
            string name = right.Columns[position].Name;
            if (taken.Contains(name) && IsSharedKey(position))
                continue;
            if (taken.Contains(name))
            {
                name = JoinShape.Renamed(name, right, command.Prefix, taken.Contains);
                JoinedRows.NoteClash(joined, right.Name);
            }

            joined.Properties.Add(
                new PSNoteProperty(name, record.IsEmpty ? null : _shape.Decode(position, null, record)),
                preValidated: true
            );
        }

        return joined;
    }
}
