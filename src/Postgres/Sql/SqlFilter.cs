namespace PSRecordDb.Postgres;

/// <summary>
/// A filter as a condition that is never null. What cannot be said exactly is true, or false under an odd number of negations, so the
/// server gives at least the records that match.
/// </summary>
internal sealed class SqlFilter(SqlTable table, Statement statement)
{
    // A statement may have 65,535.
    private const int MostParameters = 5000;

    public bool IsExact { get; private set; } = true;

    public string Of(Filter filter, bool whenUnknown = true) =>
        filter switch
        {
            Filter.Constant constant => constant.Value ? "TRUE" : "FALSE",
            Filter.Not not => $"NOT ({Of(not.Part, !whenUnknown)})",
            Filter.All all => Joined(all.Items.Select(item => Of(item, whenUnknown)), "AND", "TRUE"),
            Filter.Any any => OneOf(any.Items) ?? Joined(any.Items.Select(item => Of(item, whenUnknown)), "OR", "FALSE"),
            Filter.TextMatch { Kind: PatternKind.Wildcard } match when statement.Parameters.Count < MostParameters => Like(
                match,
                whenUnknown
            ),
            Filter.OnColumn test when statement.Parameters.Count < MostParameters && Test(test) is { } exact => exact,
            _ => Unknown(whenUnknown),
        };

    private static string Joined(IEnumerable<string> conditions, string link, string neutral) =>
        conditions.Where(condition => condition != neutral).ToList() switch
        {
            [] => neutral,
            [string only] => only,
            var several => $"({string.Join($" {link} ", several)})",
        };

    private static string Sign(Relation relation) =>
        relation switch
        {
            Relation.Less => "<",
            Relation.LessOrEqual => "<=",
            Relation.Equal => "=",
            Relation.GreaterOrEqual => ">=",
            _ => ">",
        };

    private string Unknown(bool assumed)
    {
        IsExact = false;
        return assumed ? "TRUE" : "FALSE";
    }

    private SqlColumn[] PartsOf(int columnId) => table.Parts[table.Schema.PositionOf(columnId)];

    private DataType KindOf(int columnId) => table.Schema.FieldOf(columnId).Kind;

    private string? Test(Filter.OnColumn test)
    {
        string column = PartsOf(test.Column)[0].Quoted;
        DataType kind = KindOf(test.Column);
        string? whenPresent = test switch
        {
            Filter.IsTruthy => kind switch
            {
                DataType.String => $"{column} <> ''",
                DataType.Bool => column,
                < DataType.Bool => $"{column} <> 0",
                _ => "TRUE",
            },
            Filter.Comparison comparison => Compare(comparison, column, kind),
            Filter.TextMatch { Kind: PatternKind.Prefix, Pattern.Length: > 0 } match when kind == DataType.String => Text(
                column,
                [match.Pattern],
                match.CaseSensitive,
                (left, texts) => $"starts_with({left}, {statement.Add(texts[0], NpgsqlDbType.Text)})"
            ),
            _ => null,
        };
        if (test is Filter.IsNull)
            return $"{column} IS NULL";
        if (whenPresent is null)
            return null;
        return test is Filter.Comparison { WhenNull: true }
            ? $"({column} IS NULL OR {whenPresent})"
            : $"({column} IS NOT NULL AND {whenPresent})";
    }

    private string? Compare(Filter.Comparison comparison, string column, DataType kind)
    {
        object value = comparison.Value;
        string sign = Sign(comparison.Relation);
        switch (kind)
        {
            case DataType.String when comparison.Relation == Relation.Equal:
                return Text(
                    column,
                    [(string)value],
                    comparison.CaseSensitive,
                    (left, texts) => $"{left} = {statement.Add(texts[0], NpgsqlDbType.Text)}"
                );
            case DataType.Int or DataType.Long when value is int or long:
                return $"{column} {sign} {statement.Add(ValueOrder.ToLong(value), NpgsqlDbType.Bigint)}";
            case <= DataType.Double when value is not decimal:
                // To the server, NaN equals itself and exceeds everything.
                double real = ValueOrder.ToDouble(value);
                return double.IsNaN(real)
                    ? "FALSE"
                    : $"{column}::float8 <> 'NaN' AND {column}::float8 {sign} {statement.Add(real, NpgsqlDbType.Double)}";
            case DataType.Int or DataType.Long or DataType.Decimal when ValueOrder.ToDecimal(value) is decimal exact:
                return $"{column} {sign} {statement.Add(exact, NpgsqlDbType.Numeric)}";
            case DataType.Bool:
            case DataType.Guid when comparison.Relation == Relation.Equal:
                return $"{column} {sign} {statement.Add(value, PartsOf(comparison.Column)[0].DbType)}";
            case DataType.DateTime or DataType.DateTimeOffset or DataType.TimeSpan:
                SqlColumn[] parts = PartsOf(comparison.Column);
                string micro = statement.Add(
                    SqlValues.ToServer(kind, ValueCodec.ToBytes(kind, value), out object? remainder),
                    parts[0].DbType
                );
                string tick = statement.Add((short)remainder! & SqlValues.TickMask, NpgsqlDbType.Integer);
                return $"({column}, {SqlQuery.TickOf(parts)}) {sign} ({micro}, {tick})";
            default:
                return null;
        }
    }

    /// <summary>Only for ASCII is it sure that the server and the host's matcher agree, so other text is left unjudged.</summary>
    private string Like(Filter.TextMatch match, bool whenUnknown)
    {
        string unknown = Unknown(whenUnknown);
        bool isPlain = match.Pattern.All(letter => letter is > '\0' and < '\x80' and not ('[' or ']' or '`'));
        if (!isPlain || KindOf(match.Column) != DataType.String || CultureInfo.CurrentCulture.TextInfo.ToLower('I') != 'i')
            return unknown;

        string text = $"coalesce({PartsOf(match.Column)[0].Quoted}, '')";
        string pattern = statement.Add(string.Concat(match.Pattern.Select(InLikePattern)), NpgsqlDbType.Text);
        string like = $"{text} {(match.CaseSensitive ? "LIKE" : "ILIKE")} {pattern}";
        return $"CASE WHEN octet_length({text}) = length({text}) THEN {like} ELSE {unknown} END";

        static string InLikePattern(char letter) =>
            letter switch
            {
                '*' => "%",
                '?' => "_",
                '%' or '_' or '\\' => $"\\{letter}",
                _ => $"{letter}",
            };
    }

    private string Text(string column, string[] values, bool caseSensitive, Func<string, string[], string> compare)
    {
        string[] texts = Array.ConvertAll<string, string>(values, caseSensitive ? SqlText.Escape : SqlText.Fold);
        return compare(caseSensitive ? column : SqlText.Folding(column, texts, statement), texts);
    }

    /// <summary>A list of integers or texts for one column, as one parameter. Null for anything else.</summary>
    private string? OneOf(Filter[] items)
    {
        if (items is not [Filter.Comparison first, _, ..])
            return null;
        object[] values =
        [
            .. items
                .OfType<Filter.Comparison>()
                .Where(item => item == first with { Value = item.Value, Relation = Relation.Equal, WhenNull = false })
                .Select(item => item.Value),
        ];
        string column = PartsOf(first.Column)[0].Quoted;
        string? test = (values.Length == items.Length, KindOf(first.Column)) switch
        {
            (true, DataType.String) => Text(
                column,
                [.. values.Cast<string>()],
                first.CaseSensitive,
                (left, texts) => $"{left} = ANY({statement.Add(texts, NpgsqlDbType.Text | NpgsqlDbType.Array)})"
            ),
            (true, DataType.Int or DataType.Long) when Array.TrueForAll(values, value => value is int or long) => $"{column}::bigint = "
                + $"ANY({statement.Add(Array.ConvertAll(values, ValueOrder.ToLong), NpgsqlDbType.Bigint | NpgsqlDbType.Array)})",
            _ => null,
        };
        return test is null ? null : $"({column} IS NOT NULL AND {test})";
    }
}
