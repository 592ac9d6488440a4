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
    RecordChanged,
    HistoryNotAvailable,
    ConnectionFailure,
    CommitUnknown,
    NotSupported,
    TooManyRemoved,
}
