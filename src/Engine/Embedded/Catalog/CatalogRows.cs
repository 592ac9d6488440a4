using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Catalog;

/// <summary>A table's definition from the rows of the system tables. What is read is trusted in nothing.</summary>
internal static class CatalogRows
{
    public static object?[] Decode(TableSchema system, ReadOnlySpan<byte> record)
    {
        object?[] row = new object?[system.Columns.Length];
        for (int i = 0; i < row.Length; i++)
            row[i] = system.Layout.Fields[i].Read(record);
        return row;
    }

    /// <summary>The table alone, without its columns, indexes and checks.</summary>
    public static TableDefinition ReadTable(object?[] row)
    {
        if (
            row is not [int id, string name, string file, string role, int version and >= 0 and <= Limits.SchemaVersions, byte[] packed]
            || !Names.IsValid(name)
            || FileNames.ParseTable(file) is not int fileId
        )
            throw Nonsense();
        int[] numbers = Unpack(packed, 4);
        var dropped = new DroppedColumn[numbers.Length / 4];
        for (int i = 0; i < dropped.Length; i++)
        {
            if (numbers[(4 * i) + 1] is < (int)DataType.Int or > (int)DataType.Object)
                throw Nonsense();
            dropped[i] = new(numbers[4 * i], (DataType)numbers[(4 * i) + 1], numbers[(4 * i) + 2], numbers[(4 * i) + 3]);
        }

        return new(id, name, fileId, version, [], dropped, [], []) { Role = (TableRole)Choice(role, ["User", "Tracked", "Internal"]) };
    }

    public static Column ReadColumn(object?[] row)
    {
        if (
            row
            is not [
                _,
                string name,
                string keyword,
                int length,
                int,
                int id,
                bool notNull,
                bool identity,
                bool caseSensitive,
                _,
                _,
                int addedIn,
            ]
        )
            throw Nonsense();
        ColumnType type = ColumnType.TryParse(keyword is "varchar" or "char" ? $"{keyword}({length})" : keyword) ?? throw Nonsense();
        var column = new Column(id, name, type)
        {
            NotNull = notNull,
            Identity = identity,
            CaseSensitive = caseSensitive,
            Default = (byte[]?)row[9],
            Fill = (byte[]?)row[10],
            AddedIn = addedIn,
        };
        if (column.Default is not null)
            ValueCodec.Validate(type.Kind, column.Default);
        if (column.Fill is not null)
            ValueCodec.Validate(type.Kind, column.Fill);
        return identity && !type.IsInteger ? throw Nonsense() : column;
    }

    public static IndexDefinition ReadIndex(object?[] row)
    {
        if (row is not [_, string name, string kindName, int slot and >= 0 and < Limits.IndexesPerTable, byte[] packed, ..])
            throw Nonsense();
        int[] numbers = Unpack(packed, 2);
        var columns = new IndexColumn[numbers.Length / 2];
        for (int i = 0; i < columns.Length; i++)
            columns[i] = new(numbers[2 * i], numbers[(2 * i) + 1] != 0);
        var kind = (IndexKind)Choice(kindName, ["PrimaryKey", "UniqueKey", "ForeignKey", "Index", "UniqueIndex"]);
        Reference? reference = row is [.., int table, int target, string rule]
            ? new(table, target, (DeleteRule)Choice(rule, ["Restrict", "Cascade", "SetNull"]))
            : null;
        return columns.Length == 0 || (kind == IndexKind.ForeignKey) != (reference is not null)
            ? throw Nonsense()
            : new(name, kind, slot, columns, reference);
    }

    public static Check ReadCheck(object?[] row) =>
        row is [_, string name, byte[] tree] ? new(name, FilterCodec.Read(tree)) : throw Nonsense();

    public static EngineException Nonsense() => EngineException.BadBytes("a row of the catalog makes no sense");

    private static int Choice(string name, string[] names) => Array.IndexOf(names, name) is int index and >= 0 ? index : throw Nonsense();

    private static int[] Unpack(ReadOnlySpan<byte> bytes, int groupSize)
    {
        if (bytes.Length % (4 * groupSize) != 0)
            throw Nonsense();
        int[] numbers = new int[bytes.Length / 4];
        for (int i = 0; i < numbers.Length; i++)
            numbers[i] = bytes.Int32At(4 * i);
        return numbers;
    }
}
