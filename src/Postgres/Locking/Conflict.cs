namespace PSRecordDb.Postgres;

/// <summary>A check that the server makes by itself, so that it can go in the same request as the commit.</summary>
internal static class Conflict
{
    private const string Marker = "PSRecordDb gives way to another transaction";

    /// <summary>Makes a query fail if it finds a row. Plain SQL cannot raise an error, so it casts a message to a number.</summary>
    /// <param name="query">Selects one column.</param>
    public static Statement IfAny(Statement query)
    {
        query.Text = $"SELECT ('{Marker}: ' || _rdb_found)::int FROM ({query.Text}) AS _rdb_conflict(_rdb_found)";
        return query.IgnoringRows();
    }

    public static bool Is(PostgresException refusal) =>
        refusal.SqlState == PostgresErrorCodes.InvalidTextRepresentation && refusal.MessageText.Contains(Marker, StringComparison.Ordinal);

    public static EngineException Error(ServerAddress address) =>
        new(
            ErrorKind.DatabaseBusy,
            $"Someone else has changed '{address}' meanwhile, so that what this transaction has found no longer holds."
        )
        {
            MayBeRepeated = true,
            Outcome = Outcomes.NothingChanged,
            Remedy = "Run it again from its start.",
        };
}
