namespace PSRecordDb.Postgres;

/// <summary>Finds out what became of a commit whose answer was lost.</summary>
internal static class CommitOutcome
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    /// <param name="serverStart">After a restart the id may be another transaction's, if ours never reached the disk.</param>
    public static bool WasCommitted(PostgresStore store, string id, DateTime serverStart, TimeSpan patience)
    {
        var waiter = new Waiter(patience, CancellationToken.None);
        do
        {
            (string? status, DateTime start) = Ask(store, id);
            if (status == "aborted" || (status == "committed" && start == serverStart))
                return status == "committed";
            if (status == "committed")
                break;
            Thread.Sleep(Pause);
        } while (waiter.TryPause());

        throw new EngineException(
            ErrorKind.CommitUnknown,
            $"The connection to '{store.Location}' was lost during the commit, and the server could not say whether it took place."
        )
        {
            Remedy = "All of the changes were made or none. Look before you run the command again.",
        };
    }

    public static EngineException Unconfirmed(PostgresStore store) =>
        new(
            ErrorKind.CommitUnknown,
            $"The command was stopped while '{store.Location}' waited for a standby server to confirm the commit. "
                + "The changes are on the main server, but would be lost if the standby took its place."
        )
        {
            Remedy = "Tell the server's administrator that the standby does not answer. Look before you run the command again.",
        };

    private static (string? Status, DateTime Start) Ask(PostgresStore store, string id)
    {
        (string?, DateTime) answer = default;
        Statement question = Statement
            .With("SELECT coalesce(pg_xact_status($1::xid8), ''), pg_postmaster_start_time()", id)
            .Reading(row => answer = (row.GetString(0), row.GetDateTime(1)));
        try
        {
            store.Connect(link => link.Run(question), new(TimeSpan.Zero, CancellationToken.None)).Dispose();
        }
        catch (EngineException error) when (ServerErrors.StateOf(error) == PostgresErrorCodes.InvalidParameterValue)
        {
            // The id is in the server's future: it has restarted and knows nothing of the transaction.
            return ("aborted", default);
        }
        catch (EngineException)
        {
            // It may be back in a moment.
        }

        return answer;
    }
}
