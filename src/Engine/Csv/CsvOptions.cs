using System.Text;

namespace PSRecordDb.Engine.Csv;

/// <summary>What the user said about the files. What is null is found out.</summary>
internal sealed record CsvOptions(CsvEscape Escape, Action<string> Warn)
{
    public char? Delimiter { get; init; }

    public Encoding? Encoding { get; init; }

    /// <summary>Names for a file that has no header line.</summary>
    public string[]? Header { get; init; }

    /// <summary>Asked when the first line looks like a title: whether its cells all name columns of the table.</summary>
    public Func<string[], bool>? NamesColumns { get; init; }

    public int? SkipLines { get; init; }

    public bool Trim { get; init; } = true;

    public bool AllowShortRows { get; init; }

    /// <summary>Told the file's name and the share of it read so far, now and then.</summary>
    public Action<string, double>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    public static char RequireDelimiter(char delimiter) =>
        delimiter is '"' or '\r' or '\n' or '\'' || char.IsSurrogate(delimiter)
            ? throw new EngineException(ErrorKind.InvalidValue, "-Delimiter cannot be a quote or a line break.")
            : delimiter;
}
