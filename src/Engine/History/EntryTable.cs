using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>
/// One table's history: for each commit and each key that it touched, the record as it was before. What it became is in the next
/// entry of that line, or else in the table. A line is the entries of one key.
/// <code>
/// Commit  the commit's id
/// Before  the record's bytes, of any version of the table's schema; null if there was none
/// Note    old values that a new type could not take
/// Line    in place of the key, a number for a line that ended before the table got its present key
/// Key1..  the key's values
/// </code>
/// </summary>
internal sealed class EntryTable
{
    private const int CommitColumn = 1;
    private const int LineColumn = 4;
    private readonly Field[] _fields;
    private readonly KeyMaker _line;
    private readonly RecordBuilder _builder;

    private EntryTable(Table table)
    {
        Table = table;
        _fields = table.Schema.Layout.Fields;
        if (
            table.Schema.Definition.Indexes is not [{ Columns.Length: > 1 } byKey, _]
            || _fields.Length != LineColumn + byKey.Columns.Length - 1
        )
            throw InternalTables.Damage($"its table {table.Schema.Name} has other columns");
        Key = [.. byKey.Columns.Take(byKey.Columns.Length - 1)];
        _line = new(table.Schema, [.. Key, new(LineColumn, false)]);
        _builder = new(table.Schema.Layout);
    }

    public Table Table { get; }

    /// <summary>The columns here that hold the key.</summary>
    public IndexColumn[] Key { get; }

    public Field[] KeyFields => [.. _fields.Skip(LineColumn)];

    public IndexDefinition ByKeyAndCommit => Table.Schema.Definition.Indexes[0];

    public static string NameFor(int tableId) => FormattableString.Invariant($"RdbHistory{tableId}");

    public static EntryTable Of(ISession session, TableSchema table) => new(session.RequireInternal(NameFor(table.Definition.Id)));

    public static EntryTable Create(IWriteSession session, TableSchema table)
    {
        IndexColumn[] key = table.RequirePrimaryKey("to keep history").Columns;
        if (key.Length == Limits.ColumnsPerIndex)
            throw Limits.Exceeded($"The primary key of a table with history may have {Limits.ColumnsPerIndex - 1} columns.");
        Column[] columns = ColumnsFor(key.Select(column => table.ColumnOf(column.Id).Type.Kind));
        IndexColumn commit = new(CommitColumn, false);
        return new(
            session.CreateInternal(
                NameFor(table.Definition.Id),
                columns,
                new(
                    "UQ_Key_Commit",
                    IndexKind.UniqueIndex,
                    0,
                    [.. key.Select((column, i) => column with { Id = LineColumn + 1 + i }), commit]
                ),
                new("IX_Commit", IndexKind.Index, 1, [commit])
            )
        );
    }

    public static Column[] ColumnsFor(IEnumerable<DataType> key) =>
        InternalTables.Columns(
            [
                ("Commit", DataType.Long),
                ("Before", DataType.Bytes),
                ("Note", DataType.String),
                ("Line", DataType.Bytes),
                .. key.Select((kind, i) => ($"Key{i + 1}", kind)),
            ]
        );

    /// <summary>Whether a table has the columns of one, for any key.</summary>
    public static bool LooksLikeOne(TableSchema table) =>
        table.HasColumns(ColumnsFor(table.Columns.Skip(LineColumn).Select(column => column.Type.Kind)));

    public static Filter Within(CommitRange range) => range.FilterOn(CommitColumn);

    /// <summary>Only the earliest of the entries that a filter matches.</summary>
    public Query Earliest(Filter filter) => new(filter) { OrderBy = [new(Term.Of(Table.Schema, CommitColumn - 1), false)], First = 1 };

    public long CommitOf(ReadOnlySpan<byte> entry) => _fields[0].Bytes(entry).Int64At(0);

    /// <summary>Empty if there was no record.</summary>
    public ReadOnlySpan<byte> BeforeOf(ReadOnlySpan<byte> entry) => _fields[1].Bytes(entry);

    public ReadOnlySpan<byte> NoteOf(ReadOnlySpan<byte> entry) => _fields[2].Bytes(entry);

    /// <summary>Appends the key's bytes and then the line number's, which for a line with a key is null.</summary>
    public void WriteLine(ReadOnlySpan<byte> entry, ByteBuffer line) => _line.Write(entry, line);

    public bool HasKey(ReadOnlySpan<byte> entry) => _fields[LineColumn - 1].IsNull(entry);

    /// <summary>An entry, good until the next is made.</summary>
    /// <param name="keyed">A record whose <paramref name="key"/> the line has.</param>
    public ReadOnlySpan<byte> Make(long commit, ReadOnlySpan<byte> before, ReadOnlySpan<byte> note, ReadOnlySpan<byte> keyed, Field[] key)
    {
        Begin(commit, before, note);
        _builder.AddNull();
        foreach (Field field in key)
            _builder.Copy(field, keyed);
        return _builder.Finish();
    }

    public ReadOnlySpan<byte> MakeWithoutKey(long commit, ReadOnlySpan<byte> before, ReadOnlySpan<byte> note, long line)
    {
        Begin(commit, before, note);
        _builder.Add(ValueCodec.ToBytes(DataType.Long, line));
        for (int i = 0; i < Key.Length; i++)
            _builder.AddNull();
        return _builder.Finish();
    }

    private void Begin(long commit, ReadOnlySpan<byte> before, ReadOnlySpan<byte> note)
    {
        _builder.Begin();
        _builder.Add(ValueCodec.ToBytes(DataType.Long, commit));
        AddUnlessEmpty(before);
        AddUnlessEmpty(note);
    }

    private void AddUnlessEmpty(ReadOnlySpan<byte> value)
    {
        if (value.IsEmpty)
            _builder.AddNull();
        else
            _builder.Add(value);
    }
}
