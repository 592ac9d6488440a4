using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb;

/// <summary>The exception inside every error that the module's commands write or throw.</summary>
public sealed class RdbException : Exception
{
    private readonly ErrorCategory _category;

    /// <summary>For a test's mock that fails as a command would.</summary>
    /// <param name="errorId">One of the module's, such as DatabaseBusy.</param>
    public RdbException(string errorId, string message)
        : this(new EngineException(KindOf(errorId), message)) { }

    private RdbException(EngineException error)
        : base(error.Message, error.InnerException)
    {
        ErrorId = error.Kind.ToString();
        _category = CategoryOf(error);
    }

    /// <summary>The start of the error's FullyQualifiedErrorId, such as DuplicateKey.</summary>
    public string ErrorId { get; }

    /// <summary>Throw this to keep the error id and category. PowerShell gives a bare exception its message as the id.</summary>
    public ErrorRecord ToErrorRecord() => new(this, $"{ErrorId},PSRecordDb", _category, null);

    internal static ErrorRecord ToRecord(Exception cause, object? target)
    {
        EngineException error = cause switch
        {
            EngineException { Kind: ErrorKind.DatabaseCorrupt, Fault.Remedy: null } damage => damage.WithRemedy(
                "Test-RdbDatabase says where the damage is, and what to do about it."
            ),
            EngineException known => known,
            OutOfMemoryException => new(ErrorKind.LimitExceeded, "The process ran out of memory, so the command did not complete.", cause)
            {
                Remedy = "Free some memory, or work on fewer or smaller records at a time.",
            },
            _ => new(ErrorKind.IOFailure, $"{cause.Message} The command did not complete.", cause)
            {
                Remedy = "Check the path, the permissions and the disk, and run it again.",
            },
        };
        return new(new RdbException(error), error.Kind.ToString(), CategoryOf(error), ServerAddress.WithoutSecret(HostValuesOf(target)));
    }

    private static ErrorKind KindOf(string errorId) =>
        Enum.TryParse(errorId, ignoreCase: true, out ErrorKind kind)
            ? kind
            : throw new ArgumentException($"'{errorId}' is not an error id of PSRecordDb, such as DatabaseBusy.", nameof(errorId));

    private static object? HostValuesOf(object? target) => target is PSObject { BaseObject: string text } ? text : target;

    private static ErrorCategory CategoryOf(EngineException error) =>
        error.Kind switch
        {
            ErrorKind.DatabaseNotFound
            or ErrorKind.TableNotFound
            or ErrorKind.ColumnNotFound
            or ErrorKind.RecordNotFound
            or ErrorKind.HistoryNotAvailable => ErrorCategory.ObjectNotFound,
            ErrorKind.DatabaseExists or ErrorKind.TableExists or ErrorKind.DuplicateKey => ErrorCategory.ResourceExists,
            ErrorKind.RecordChanged => ErrorCategory.InvalidOperation,
            ErrorKind.DatabaseBusy => ErrorCategory.ResourceBusy,
            ErrorKind.ReadOnly or ErrorKind.SystemTable => ErrorCategory.PermissionDenied,
            ErrorKind.InvalidSchema or ErrorKind.InvalidFilter => ErrorCategory.InvalidArgument,
            ErrorKind.LimitExceeded or ErrorKind.TooManyRemoved => ErrorCategory.LimitsExceeded,
            ErrorKind.ConnectionFailure or ErrorKind.CommitUnknown => ErrorCategory.ConnectionError,
            ErrorKind.UnsupportedFormat or ErrorKind.NotSupported => ErrorCategory.NotImplemented,
            ErrorKind.IOFailure => error.InnerException switch
            {
                UnauthorizedAccessException => ErrorCategory.PermissionDenied,
                FileNotFoundException or DirectoryNotFoundException => ErrorCategory.ObjectNotFound,
                _ => ErrorCategory.WriteError,
            },
            _ => ErrorCategory.InvalidData,
        };
}
