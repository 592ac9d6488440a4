using System.Text;

namespace PSRecordDb.Postgres;

/// <summary>The names of things on the server. Users' own stay as they are unless the server would cut or refuse them.</summary>
internal sealed class SqlNames(string schema)
{
    public const string Id = "_rdb_id";
    private const string Reserved = "_rdb";
    private const string KeyPrefix = Reserved + "_k";
    private const int MostBytes = 63;
    private static readonly string[] SystemColumns = ["tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"];

    public string Schema { get; } = Statement.Quote(schema);

    public string Gate => $"{Schema}._rdb_database";

    public string Definitions => $"{Schema}._rdb_tables";

    public string Guard => $"{Schema}._rdb_guard";

    public static string OfColumn(Column column) => Fit(column.Name, column.Id, isTaken: SystemColumns.Contains(column.Name));

    public static string OfTable(TableDefinition table) =>
        table.Role == TableRole.Internal ? $"{Reserved}_{table.Name}" : Fit(table.Name, table.Id, isTaken: false);

    /// <summary>What a value's own column cannot hold of it.</summary>
    public static string OfRemainder(Column column) => $"{Reserved}_x{Statement.Number(column.Id)}";

    public static string OfKey(IndexDefinition index) => KeyPrefix + Statement.Number(index.Slot);

    /// <summary>It may be that of an index which is gone.</summary>
    public static bool IsOfKey(string column) => column.StartsWith(KeyPrefix, StringComparison.Ordinal);

    /// <summary>An index, constraint or sequence.</summary>
    public static string OfPart(int tableId, string part) => $"{Reserved}_{Statement.Number(tableId)}_{part}";

    public static string OfIndex(int tableId, IndexDefinition index) => OfPart(tableId, "k" + Statement.Number(index.Slot));

    public string Table(TableDefinition table) => table.IsOfCatalog ? Definitions : $"{Schema}.{Statement.Quote(OfTable(table))}";

    /// <summary>Gives the blocks that record ids come from.</summary>
    public string Blocks(int tableId) => $"{Schema}.{OfPart(tableId, "blocks")}";

    public string Counter(int tableId) => $"{Schema}.{OfPart(tableId, "identity")}";

    private static string Fit(string name, int id, bool isTaken)
    {
        if (
            !isTaken
            && !name.StartsWith(Reserved, StringComparison.Ordinal)
            && SqlText.Escape(name) == name
            && Encoding.UTF8.GetByteCount(name) <= MostBytes
        )
            return name;
        var fitted = new StringBuilder($"{Reserved}{Statement.Number(id)} ");
        foreach (Rune letter in name.EnumerateRunes())
        {
            if (Encoding.UTF8.GetByteCount($"{fitted}{letter}") > MostBytes)
                break;
            fitted.Append(letter.ToString());
        }

        return fitted.ToString();
    }
}
