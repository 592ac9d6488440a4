using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Catalog;

/// <summary>The four ordinary tables that describe every table, themselves included. Each one's file has its id.</summary>
internal static class SystemTables
{
    public const int FirstUserId = TableDefinition.FirstUserId;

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

    private static TableSchema Define(int id, string name, string[] columnNames, DataType[] kinds)
    {
        var columns = new Column[kinds.Length];
        for (int i = 0; i < columns.Length; i++)
            columns[i] = new(i + 1, columnNames[i], ColumnType.Of(kinds[i]));
        return new(new(id, name, id, 0, columns, [], [], []));
    }
}
