namespace PSRecordDb.Postgres;

/// <summary>A query as one SELECT. The index is the planner's choice, and comes in as ranges of its key column.</summary>
internal sealed class SqlQuery
{
    private const int MostRangesSpelled = 16;
    private readonly SqlTable _table;

    public SqlQuery(SqlTable table, Query query)
    {
        _table = table;
        Plan plan = Planner.Choose(table.Schema, query);
        var filter = new SqlFilter(table, Statement);
        string condition = filter.Of(query.Filter);
        string? ranges = plan.Index is null ? null : InRanges(SqlNames.OfKey(plan.Index), [.. plan.Lanes.SelectMany(lane => lane.Ranges)]);
        Index = plan.Index;
        IsExact = filter.IsExact;
        Condition = ranges is null ? condition : $"{ranges} AND {condition}";
        List<OrderTerm>? order =
            query.OrderBy.Length > 0 && query.First != long.MaxValue && query.Filter.PartInTurn is null
                ? ByKey(plan) ?? ByColumns(query.OrderBy)
                : null;
        IsOrdered = order is not null;
        Order = IsOrdered || !query.InAnyOrder ? [.. order ?? [], new(SqlNames.Id, Descending: false)] : [];
        if (IsExact && query.Wanted != long.MaxValue && (IsOrdered || query.OrderBy.Length == 0))
            Limit = $" LIMIT {Statement.Number(query.Wanted)}";
    }

    public Statement Statement { get; } = new();

    public IndexDefinition? Index { get; }

    public bool IsExact { get; }

    public bool IsOrdered { get; }

    public string Condition { get; }

    /// <summary>It ends with the id, unless any order will do.</summary>
    public List<OrderTerm> Order { get; }

    public bool IsCut => Limit.Length > 0;

    /// <summary>Every row would be read.</summary>
    public bool IsOfWholeTable => Condition == "TRUE" && !IsCut;

    private string Limit { get; } = "";

    public static string TickOf(SqlColumn[] parts) => $"{parts[1].Quoted} & {SqlValues.TickMask}";

    public string Selecting(string list) =>
        $"SELECT {list} FROM {_table.Name} WHERE {Condition}{(Order.Count > 0 ? " ORDER BY " : "")}{string.Join(", ", Order)}{Limit}";

    /// <summary>
    /// Where the order is that of all the rest of the key. A unique key with a null goes on with the id, which must not be
    /// reversed.
    /// </summary>
    private List<OrderTerm>? ByKey(Plan plan) =>
        plan is { Lanes.Count: 1, Order: [var first, ..] order, Index: { } index }
        && _table.Schema.Columns[order[^1].Position].Id == index.Columns[^1].Id
        && (!first.Descending || !index.IsUnique || index.Kind == IndexKind.PrimaryKey)
            ? [new(SqlNames.OfKey(index), first.Descending)]
            : null;

    /// <summary>
    /// Null for text, which the server orders otherwise, and for reals and guids. Null lies between the negative numbers and
    /// zero.
    /// </summary>
    private List<OrderTerm>? ByColumns(SortColumn[] orderBy)
    {
        const int MostTermsEach = 3;
        if (_table.Columns.Count() + (MostTermsEach * orderBy.Length) + LockingRead.Fields + 1 > Statement.MostFields)
            return null;
        List<OrderTerm> order = [];
        foreach (SortColumn column in orderBy)
        {
            SqlColumn[] parts = _table.Parts[column.Position];
            string name = parts[0].Quoted;
            string[] terms = _table.Schema.Layout.Fields[column.Position].Kind switch
            {
                DataType.Int or DataType.Long or DataType.Decimal => [$"coalesce({name}, 0)", $"{name} IS NOT NULL"],
                DataType.Bool => [$"{name} IS NOT NULL", name],
                DataType.DateTime or DataType.DateTimeOffset or DataType.TimeSpan => [$"{name} IS NOT NULL", name, TickOf(parts)],
                _ => [],
            };
            if (terms.Length == 0)
                return null;
            order.AddRange(terms.Select(term => new OrderTerm(term, column.Descending)));
        }

        return order;
    }

    private string? InRanges(string key, List<KeyRange> ranges)
    {
        if (ranges is [{ Low: [], High: [0xFF] }])
            return null;
        if (ranges.Count <= MostRangesSpelled)
            return $"({string.Join(" OR ", ranges.Select(Within).DefaultIfEmpty("FALSE"))})";
        string lows = Statement.Add(ranges.Select(range => range.Low).ToArray(), NpgsqlDbType.Bytea | NpgsqlDbType.Array);
        string highs = Statement.Add(ranges.Select(range => range.High).ToArray(), NpgsqlDbType.Bytea | NpgsqlDbType.Array);

        // OFFSET keeps the server from joining each row with each range.
        string inRange = $"SELECT {SqlNames.Id} FROM {_table.Name} WHERE {key} >= _rdb_low AND {key} < _rdb_high OFFSET 0";
        string each = $"unnest({lows}, {highs}) AS _rdb_range(_rdb_low, _rdb_high)";
        return $"{SqlNames.Id} = ANY(array(SELECT {SqlNames.Id} FROM {each}, LATERAL ({inRange}) AS _rdb_found))";

        string Within(KeyRange range) => $"{key} >= {Add(range.Low)} AND {key} < {Add(range.High)}";

        string Add(byte[] bytes) => Statement.Add(bytes, NpgsqlDbType.Bytea);
    }
}

internal sealed record OrderTerm(string Sql, bool Descending)
{
    public override string ToString() => Descending ? $"{Sql} DESC" : Sql;
}
