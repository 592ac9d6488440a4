using System.Net.Sockets;
using System.Security.Authentication;

namespace PSRecordDb.Postgres;

/// <summary>What Npgsql throws, as the errors that users know.</summary>
internal sealed class ServerErrors(ServerAddress address)
{
    public static EngineException CannotGoOn(Exception earlier) =>
        new(
            earlier is EngineException { Kind: ErrorKind.ConnectionFailure or ErrorKind.DatabaseBusy } known
                ? known.Kind
                : ErrorKind.IOFailure,
            $"The transaction cannot go on after this: {earlier.Message}"
        );

    public static string? StateOf(Exception error) => (error.InnerException as PostgresException)?.SqlState;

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
            ),
            _ => error,
        };

    public EngineException Unreachable(Exception error)
    {
        string cause = error is PostgresException refusal ? refusal.MessageText : error.GetBaseException().Message;
        string remedy = error switch
        {
            PostgresException { SqlState: ['2', '8', ..] } =>
                "Check the user and the password, which come from -Credential, PGPASSWORD or the pgpass file.",
            _ when error.InnerException is AuthenticationException =>
                "The server needs a certificate for its name that this computer trusts, or that sslrootcert names.",
            _ => "Check the address, its sslmode, the password and that the server is running, and run the command again.",
        };

        // Npgsql's own errors stay out, since they can repeat a password.
        cause = address.Password is { Length: > 0 } secret ? cause.Replace(secret, "***", StringComparison.Ordinal) : cause;
        return new(ErrorKind.ConnectionFailure, $"The connection to '{address}' failed: {cause.TrimEnd('.')}.")
        {
            Outcome = Outcomes.NothingChanged,
            Remedy = remedy,
        };
    }

    private EngineException OfRefusal(PostgresException refusal) =>
        refusal.SqlState switch
        {
            ['0' or '2', '8', ..] or ['5', '7', 'P', ..] or PostgresErrorCodes.TooManyConnections => Unreachable(refusal),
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
            PostgresErrorCodes.InsufficientPrivilege => Refused(ErrorKind.ReadOnly, refusal, "Ask for that right, or use another role."),
            PostgresErrorCodes.ReadOnlySqlTransaction => Refused(ErrorKind.ReadOnly, refusal, null),
            PostgresErrorCodes.DuplicateTable or PostgresErrorCodes.DuplicateObject => Refused(
                ErrorKind.TableExists,
                refusal,
                "Another tool has made it. Choose another name or schema."
            ),
            ['5', '4', ..] or "2200H" => Refused(ErrorKind.LimitExceeded, refusal, null),
            PostgresErrorCodes.DependentObjectsStillExist => Refused(
                ErrorKind.ConstraintViolation,
                refusal,
                "Remove the other tool's view or key first."
            ),
            _ => Refused(ErrorKind.IOFailure, refusal, null),
        };

    private EngineException Refused(ErrorKind kind, PostgresException refusal, string? remedy) =>
        new(kind, $"The server of '{address}' says: {refusal.MessageText}.", refusal)
        {
            Outcome = Outcomes.NothingChanged,
            Remedy = remedy,
        };
}
