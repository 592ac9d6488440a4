namespace PSRecordDb.Engine;

/// <summary>The names are the error ids that scripts see.</summary>
internal enum ErrorKind
{
    DatabaseNotFound,
    DatabaseBusy,
    DatabaseCorrupt,
    UnsupportedFormat,
    ReadOnly,
    IOFailure,
    TableNotFound,
    TableExists,
    SystemTable,
    ColumnNotFound,
    InvalidSchema,
    InvalidValue,
    DuplicateKey,
    ConstraintViolation,
    RecordNotFound,
    InvalidFilter,
    MalformedCsv,
    LimitExceeded,
    DatabaseExists,
}

internal sealed class EngineException(ErrorKind kind, string message, Exception? cause = null) : Exception(message, cause)
{
    public ErrorKind Kind { get; } = kind;

    /// <summary>Set by decoders that see only bytes. Whoever knows the file and page throws anew with them.</summary>
    public bool NeedsPlace { get; private init; }

    public static EngineException BadBytes(string what) => new(ErrorKind.DatabaseCorrupt, what) { NeedsPlace = true };

    public static EngineException Corrupt(string place, string what) =>
        new(
            ErrorKind.DatabaseCorrupt,
            $"{place} is damaged: {what}. Restore the database from a backup; Test-RdbDatabase shows what is affected."
        );

    /// <summary>The same error, said of a place in the input and followed by advice.</summary>
    public EngineException At(string place, string advice) => new(Kind, $"{place}{Message} {advice}".TrimEnd(), InnerException);
}
