namespace PSRecordDb.Postgres;

/// <summary>Counts and sums that the server works out. It groups by exact values, and leaves letter case and order to the engine.</summary>
internal static class SqlTotals
{
    private const int MostGroups = 20_000;

    public static List<Subtotal>? TryRead(Transaction transaction, SqlTable table, Filter filter, int[] groupBy, int[] summed)
    {
        Column[] columns = table.Schema.Columns;
        var select = new SqlQuery(table, new(filter) { InAnyOrder = true });
        if (!select.IsExact || !groupBy.All(i => HasExactEquality(columns[i].Type)) || !summed.All(i => HasExactSum(columns[i].Type)))
            return null;

        var reader = new RowReader(table, Array.ConvertAll(groupBy, position => columns[position].Id));
        if (reader.FieldCount + 1 + (2 * summed.Length) > Statement.MostFields)
            return null;
        IEnumerable<string> figures = summed
            .Select(position => table.Parts[position][0].Quoted)
            .Select(column => $"count({column}), coalesce(sum({column}), 0)::text");
        select.Statement.Text =
            select.Selecting(string.Join(", ", [$"min({SqlNames.Id})", .. reader.Columns, "count(*)", .. figures]))
            + $" GROUP BY ({string.Join(", ", reader.Columns)}) HAVING count(*) > 0 LIMIT {Statement.Number(MostGroups + 1)}";

        List<Subtotal>? subtotals = [];
        long room = transaction.Scratch.SortBytes;
        int first = reader.FieldCount;
        transaction.Link.Run(select.Statement.Reading(Take));
        return subtotals;

        void Take(NpgsqlDataReader row)
        {
            byte[] record = reader.RecordOf(row).ToArray();
            room -= record.Length;
            if (subtotals?.Count < MostGroups && room > 0 && SumsIn(row, first + 1, summed.Length) is { } sums)
                subtotals.Add(new(reader.IdOf(row), record, row.GetInt64(first), sums));
            else
                subtotals = null;
        }
    }

    /// <summary>The server takes 1.0 for 1.00 and 0 for -0, and might then show another than the first record's.</summary>
    private static bool HasExactEquality(ColumnType type) =>
        type.Kind is not (DataType.Float or DataType.Double or DataType.Decimal or DataType.Object);

    private static bool HasExactSum(ColumnType type) => type.IsInteger || type.Kind == DataType.Decimal;

    /// <summary>Null if a sum has more digits than a decimal.</summary>
    private static (long Count, decimal Sum)[]? SumsIn(NpgsqlDataReader row, int first, int count)
    {
        var sums = new (long Count, decimal Sum)[count];
        for (int i = 0; i < count; i++)
        {
            string text = row.GetString(first + (2 * i) + 1);
            if (
                !decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal sum)
                || sum.ToString(CultureInfo.InvariantCulture) != text
            )
                return null;
            sums[i] = (row.GetInt64(first + (2 * i)), sum);
        }

        return sums;
    }
}
