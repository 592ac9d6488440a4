namespace PSRecordDb.Engine;

/// <summary>Where something was met: in a table, a file or an argument, and as exactly as is known.</summary>
internal sealed record ErrorPlace
{
    public string? Table { get; init; }

    public string? File { get; init; }

    /// <summary>The line of a file, or else the number of a piped row.</summary>
    public long? Row { get; init; }

    /// <summary>Such as "-Set", "header" or "record Id = 4".</summary>
    public string? Part { get; init; }

    public string? Column { get; init; }

    /// <summary>The value was given as a key, to find a record by.</summary>
    public bool IsKey { get; init; }

    public static ErrorPlace InTable(string table, string? part = null) => new() { Table = table, Part = part };

    public static ErrorPlace InFile(string file, long line) => new() { File = file, Row = line };

    public override string ToString() => ErrorText.Of(this);
}
