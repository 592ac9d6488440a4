using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Schema;

/// <summary>The four tables that describe every table, themselves included. In a folder they are the catalog.</summary>
internal static class SystemTables
{
    public static TableSchema Tables { get; } =
        Define(
            1,
            "Tables",
            ["TableId", "TableName", "FileName", "UserFlag", "SchemaVersion", "DroppedColumns"],
            [DataType.Int, DataType.String, DataType.String, DataType.String, DataType.Int, DataType.Bytes]
        );

    public static TableSchema Columns { get; } =
        Define(
            2,
            "Columns",
            [
                "TableId",
                "ColumnName",
                "ColumnType",
                "ColumnLength",
                "ColumnPosition",
                "ColumnId",
                "NotNull",
                "Identity",
                "CaseSensitive",
                "DefaultValue",
                "FillValue",
                "AddedInVersion",
            ],
            [
                DataType.Int,
                DataType.String,
                DataType.String,
                DataType.Int,
                DataType.Int,
                DataType.Int,
                DataType.Bool,
                DataType.Bool,
                DataType.Bool,
                DataType.Bytes,
                DataType.Bytes,
                DataType.Int,
            ]
        );

    // These two have a prefix because users keep tables called Indexes and Checks.
    public static TableSchema Indexes { get; } =
        Define(
            3,
            "RdbIndexes",
            ["TableId", "IndexName", "IndexKind", "RootSlot", "KeyColumns", "ReferencedTableId", "ReferencedSlot", "OnDelete"],
            [DataType.Int, DataType.String, DataType.String, DataType.Int, DataType.Bytes, DataType.Int, DataType.Int, DataType.String]
        );

    public static TableSchema Checks { get; } =
        Define(4, "RdbChecks", ["TableId", "CheckName", "FilterTree"], [DataType.Int, DataType.String, DataType.Bytes]);

    public static TableSchema[] All { get; } = [Tables, Columns, Indexes, Checks];

    public static TableSchema? Find(string name)
    {
        foreach (TableSchema table in All)
        {
            if (Names.Same(table.Name, name))
                return table;
        }

        return null;
    }

    public static IEnumerable<object?[]> RowsOf(TableDefinition table, TableSchema systemTable, string fileName) =>
        systemTable.Definition.Id switch
        {
            1 =>
            [
                [
                    table.Id,
                    table.Name,
                    fileName,
                    table.IsOfCatalog ? "System" : table.Role.ToString(),
                    table.Version,
                    Pack(TypeMemoryCodec.EntriesOf(table).SelectMany(d => new[] { d.Id, (int)d.Kind, d.AddedIn, d.DroppedIn })),
                ],
            ],
            2 => table.Columns.Select(
                (c, i) =>
                    new object?[]
                    {
                        table.Id,
                        c.Name,
                        c.Type.Keyword,
                        c.Type.Length > 0 ? c.Type.Length : c.Type.Width,
                        i + 1,
                        c.Id,
                        c.NotNull,
                        c.Identity,
                        c.CaseSensitive,
                        c.Default,
                        c.Fill,
                        c.AddedIn,
                    }
            ),
            3 => table.Indexes.Select(x =>
                new object?[]
                {
                    table.Id,
                    x.Name,
                    x.Kind.ToString(),
                    x.Slot,
                    Pack(x.Columns.SelectMany(c => new[] { c.Id, c.CaseSensitive ? 1 : 0 })),
                    x.Reference?.TableId,
                    x.Reference?.Slot,
                    x.Reference?.OnDelete.ToString(),
                }
            ),
            _ => table.Checks.Select(check => new object?[] { table.Id, check.Name, FilterCodec.ToBytes(check.Filter) }),
        };

    private static byte[] Pack(IEnumerable<int> numbers)
    {
        var bytes = new ByteBuffer(16);
        foreach (int number in numbers)
            bytes.AddInt32(number);
        return bytes.ToArray();
    }

    private static TableSchema Define(int id, string name, string[] columnNames, DataType[] kinds)
    {
        var columns = new Column[kinds.Length];
        for (int i = 0; i < columns.Length; i++)
            columns[i] = new(i + 1, columnNames[i], ColumnType.Of(kinds[i]));
        return new(new(id, name, id, 0, columns, [], [], []));
    }
}
