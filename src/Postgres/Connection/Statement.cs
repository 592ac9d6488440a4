namespace PSRecordDb.Postgres;

/// <summary>One statement of SQL. Values are always parameters, and names are always quoted.</summary>
internal sealed class Statement(string text = "")
{
    /// <summary>The server's limit for what is selected, with what is sorted by.</summary>
    public const int MostFields = 1664;

    public string Text { get; set; } = text;

    public List<NpgsqlParameter> Parameters { get; } = [];

    /// <summary>Takes each row. A statement that gives rows must have it.</summary>
    public Action<NpgsqlDataReader>? OnRow { get; set; }

    /// <summary>How long the server may take over a request that has it, or 0 for any time.</summary>
    public int MostSeconds { get; set; }

    /// <summary>The server keeps its plan for the next time on this connection. It needs <see cref="MostSeconds"/>.</summary>
    public bool IsPrepared { get; init; }

    public static implicit operator Statement(string text) => new(text);

    /// <summary>The text has $1 and so on for the values.</summary>
    public static Statement With(string text, params object[] values)
    {
        var statement = new Statement(text);
        statement.Parameters.AddRange(values.Select(value => new NpgsqlParameter { Value = value }));
        return statement;
    }

    public static string Number(long number) => number.ToString(CultureInfo.InvariantCulture);

    public static string Quote(string name) => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    /// <summary>Adds a parameter, and gives what stands for it in the text.</summary>
    public string Add(object? value, NpgsqlDbType type)
    {
        Parameters.Add(new() { Value = value ?? DBNull.Value, NpgsqlDbType = type });
        return "$" + Number(Parameters.Count);
    }

    public string Add(long[] numbers) => Add(numbers, NpgsqlDbType.Bigint | NpgsqlDbType.Array);

    /// <summary>Another statement with the parameters that this one has so far.</summary>
    public Statement Copy(string text = "")
    {
        var copy = new Statement(text);
        copy.Parameters.AddRange(Parameters);
        return copy;
    }

    public Statement Reading(Action<NpgsqlDataReader> onRow)
    {
        OnRow = onRow;
        return this;
    }

    public Statement IgnoringRows() => Reading(_ => { });
}
