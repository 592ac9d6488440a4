namespace PSRecordDb.Engine.Csv;

/// <summary>How a file marks off its cells.</summary>
internal sealed record CsvDialect(char Delimiter)
{
    /// <summary>Drops the spaces around cells that have no quotes.</summary>
    public bool Trim { get; init; } = true;

    /// <summary>False if a quote is a character like any other.</summary>
    public bool HasQuotes { get; init; } = true;

    /// <summary>Between quotes, it stands before a quote or itself that is to be taken as text.</summary>
    public char? Escape { get; init; }

    public static char RequireDelimiter(char delimiter) =>
        delimiter is '"' or '\r' or '\n' or '\'' || char.IsSurrogate(delimiter)
            ? throw new EngineException(ErrorKind.InvalidValue, "-Delimiter cannot be a quote or a line break.")
            : delimiter;

    public static char RequireEscape(char escape) =>
        escape is <= ' ' or > '~' || char.IsLetterOrDigit(escape)
            ? throw new EngineException(ErrorKind.InvalidValue, @"-Escape must be an ASCII sign, as in -Escape '\'.")
            : escape;
}
