using System.Net.Sockets;
using System.Security.Authentication;

namespace PSRecordDb.Postgres;

/// <summary>What Npgsql throws, as the errors that users know.</summary>
internal sealed class ServerErrors(ServerAddress address)
{
    private const string SequenceRunOut = "2200H";
    private const string IdleInTransactionTimeout = "25P03";
    private const string TransactionTimeout = "25P04";

    public static EngineException CannotGoOn(Exception earlier) =>
        new(
            earlier is EngineException { Kind: ErrorKind.ConnectionFailure or ErrorKind.DatabaseBusy } known
                ? known.Kind
                : ErrorKind.IOFailure,
            $"The transaction cannot go on after this: {(earlier as EngineException)?.Fault.Problem ?? earlier.Message}"
        )
        {
            Remedy = (earlier as EngineException)?.Fault.Remedy,
            MayBeRepeated = earlier is EngineException { MayBeRepeated: true },
        };

    public static string? StateOf(Exception error) => (error.InnerException as PostgresException)?.SqlState;

    /// <summary>The second is PgBouncer's way to say so.</summary>
    public static bool IsFull(Exception error) =>
        error.GetBaseException() is PostgresException refusal
        && (
            refusal.SqlState == PostgresErrorCodes.TooManyConnections
            || refusal.MessageText.Contains("max_client_conn", StringComparison.Ordinal)
        );

    public Exception Translate(Exception error, CancellationToken cancellation) =>
        error switch
        {
            EngineException => error,
            _ when cancellation.IsCancellationRequested => new OperationCanceledException(cancellation),
            PostgresException refusal => OfRefusal(refusal),
            NpgsqlException or InvalidOperationException or OperationCanceledException or SocketException => Unreachable(error),
            OverflowException or InvalidCastException => new EngineException(
                ErrorKind.DatabaseCorrupt,
                $"'{address}' holds a value that another tool has written: {error.Message}"
            )
            {
                Remedy = "Correct the value with that tool, or restore the schema from a backup with pg_restore.",
            },
            _ => error,
        };

    public EngineException Unreachable(Exception error)
    {
        string cause = error switch
        {
            PostgresException refusal => refusal.MessageText,
            { InnerException: AuthenticationException { InnerException: null } } => "its certificate was not accepted",
            _ => error.GetBaseException().Message,
        };
        string remedy = error switch
        {
            _ when IsFull(error) => "Try again, or raise -TimeoutSeconds. The server's administrator can allow more connections.",
            PostgresException { SqlState: ['2', '5', ..] or ['4', '0', ..] or ['5', '7', ..] } =>
                "The server has ended it, as its settings or its administrator asked. Run the command again.",
            PostgresException { SqlState: ['2', '8', ..] } =>
                "Check the user and the password, which come from -Credential, PGPASSWORD or the pgpass file.",
            _ when error.InnerException is AuthenticationException =>
                "The server needs a certificate for its name that this computer trusts, or that sslrootcert names.",
            _ => "Check the address, its sslmode, the password and that the server is running, and run the command again.",
        };

        // Npgsql's own errors stay out, since they can repeat a password.
        foreach (string? secret in new[] { address.Password, address.KeyPassword, Environment.GetEnvironmentVariable("PGPASSWORD") })
            cause = string.IsNullOrEmpty(secret) ? cause : cause.Replace(secret, "***", StringComparison.Ordinal);
        return new(ErrorKind.ConnectionFailure, $"The connection to '{address}' failed: {cause.TrimEnd('.')}.")
        {
            Outcome = Outcomes.NothingChanged,
            Remedy = remedy,
        };
    }

    private EngineException OfRefusal(PostgresException refusal) =>
        refusal.SqlState switch
        {
            _ when Conflict.Is(refusal) => Conflict.Error(address),
            ['0' or '2', '8', ..] or ['5', '7', 'P', ..] or PostgresErrorCodes.TooManyConnections => Unreachable(refusal),

            // The server ends a transaction that is idle or long, and a standby one that is in the way of its replay.
            IdleInTransactionTimeout or TransactionTimeout or PostgresErrorCodes.SerializationFailure => Unreachable(refusal),
            PostgresErrorCodes.QueryCanceled => Refused(
                ErrorKind.DatabaseBusy,
                refusal,
                "The command waited for others, or worked, for longer than the server allows. "
                    + "Try again, or ask for a higher statement_timeout."
            ),
            PostgresErrorCodes.InvalidCatalogName => Refused(
                ErrorKind.DatabaseNotFound,
                refusal,
                "Have it made on the server, with CREATE DATABASE. -Create makes only the schema."
            ),
            PostgresErrorCodes.LockNotAvailable => new(
                ErrorKind.DatabaseBusy,
                $"The database '{address}' was still being written by someone else when the time was "
                    + "up, or was being read while a table was to change.",
                refusal
            )
            {
                Outcome = Outcomes.NothingChanged,
                Remedy = "Try again, or raise -TimeoutSeconds. The server's pg_stat_activity shows who is at work.",
            },
            PostgresErrorCodes.DeadlockDetected => Refused(
                ErrorKind.DatabaseBusy,
                refusal,
                "This transaction and another each waited for the other. Try again."
            ),
            PostgresErrorCodes.ObjectNotInPrerequisiteState when refusal.Routine == "CheckCmdReplicaIdentity" => Refused(
                ErrorKind.ReadOnly,
                refusal,
                "Have the table's owner run ALTER TABLE on it with REPLICA IDENTITY FULL."
            ),
            PostgresErrorCodes.InsufficientPrivilege => Refused(ErrorKind.ReadOnly, refusal, "Ask for that right, or use another role."),
            PostgresErrorCodes.ReadOnlySqlTransaction => Refused(ErrorKind.ReadOnly, refusal, null),
            PostgresErrorCodes.DuplicateTable or PostgresErrorCodes.DuplicateObject => Refused(
                ErrorKind.TableExists,
                refusal,
                "Choose another name or schema if another tool has made it. Test-RdbDatabase tells if a restore has left it."
            ),
            PostgresErrorCodes.TooManyColumns => Refused(
                ErrorKind.LimitExceeded,
                refusal,
                "There a time or an object takes two, an index one, and a removed column still "
                    + "counts. A copy made by Copy-RdbTable has none of those."
            ),
            PostgresErrorCodes.ProgramLimitExceeded when refusal.Routine == "RelationGetBufferForTuple" => Refused(
                ErrorKind.LimitExceeded,
                refusal,
                "A record has more values than a row there holds. Spread the columns over two tables."
            ),
            ['5', '4', ..] => Refused(ErrorKind.LimitExceeded, refusal, null),
            SequenceRunOut => Refused(ErrorKind.LimitExceeded, refusal, "The table has run out of numbers for new records."),
            PostgresErrorCodes.DependentObjectsStillExist or PostgresErrorCodes.FeatureNotSupported when refusal.Detail is { } dependants =>
                Refused(
                    ErrorKind.ConstraintViolation,
                    refusal,
                    $"Remove what another tool has made first: {dependants.ReplaceLineEndings("; ")}."
                ),
            _ => Refused(ErrorKind.IOFailure, refusal, null),
        };

    private EngineException Refused(ErrorKind kind, PostgresException refusal, string? remedy) =>
        new(kind, $"The server of '{address}' says: {refusal.MessageText}.", refusal)
        {
            Outcome = Outcomes.NothingChanged,
            Remedy = remedy,
            MayBeRepeated = refusal.SqlState == PostgresErrorCodes.DeadlockDetected,
        };
}
