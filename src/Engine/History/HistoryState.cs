using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>How far back a table's history goes, and by what it follows records. A row of RdbHistories.</summary>
/// <param name="KeepDays">0 for ever.</param>
/// <param name="Since">The earliest commit as of which the table is known.</param>
/// <param name="FirstKept">The earliest commit whose changes are kept.</param>
/// <param name="KeyedSince">The earliest commit as of which a record can be found by its key alone.</param>
/// <param name="Key">The primary key; while the table has none, the last that it had.</param>
internal sealed record HistoryState(int TableId, int KeepDays, long Since, long FirstKept, long KeyedSince, IndexColumn[] Key)
{
    public const string Name = "RdbHistories";
    private const int TableColumn = 1;

    public static Column[] Columns =>
        InternalTables.Columns(
            ("TableId", DataType.Int),
            ("KeepDays", DataType.Int),
            ("Since", DataType.Long),
            ("FirstKept", DataType.Long),
            ("KeyedSince", DataType.Long),
            ("KeyColumns", DataType.Bytes)
        );

    public static void CreateTable(IWriteSession session) =>
        session.CreateInternal(Name, Columns, new IndexDefinition("PK_TableId", IndexKind.PrimaryKey, 0, [new(TableColumn, false)]));

    public static List<HistoryState> All(ISession session) => session.OpenInternal(Name) is { } table ? In(table) : [];

    public static List<HistoryState> In(Table table) => [.. table.Rows(Query.Everything).Select(FromRow)];

    public static HistoryState Of(ISession session, TableSchema table) =>
        session.RequireInternal(Name).Rows(new(Only(table.Definition.Id))).Select(FromRow).FirstOrDefault() ?? throw InternalTables.Damage(
            $"nothing is known of that of table '{table.Name}'"
        );

    public static void Remove(IWriteSession session, int tableId) => session.Replace(session.RequireInternal(Name), Only(tableId));

    public void Save(IWriteSession session)
    {
        var key = new ByteBuffer();
        foreach (IndexColumn column in Key)
            key.AddCount((2L * column.Id) + (column.CaseSensitive ? 1 : 0));
        session.Replace(session.RequireInternal(Name), Only(TableId), [TableId, KeepDays, Since, FirstKept, KeyedSince, key.ToArray()]);
    }

    private static Filter Only(int tableId) => InternalTables.Where(TableColumn, Relation.Equal, tableId);

    private static HistoryState FromRow(object?[] row)
    {
        if (row is not [int table, int days and >= 0, long since, long first, long keyed, byte[] { Length: > 0 } bytes])
            throw InternalTables.Damage($"a row of {Name} makes no sense");
        List<IndexColumn> key = [];
        var reader = new ByteReader(bytes);
        while (!reader.Rest.IsEmpty)
        {
            long column = reader.Count();
            key.Add(new((int)(column / 2), column % 2 == 1));
        }

        return new(table, days, since, first, keyed, [.. key]);
    }
}
