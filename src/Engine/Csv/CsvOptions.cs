using System.Text;

namespace PSRecordDb.Engine.Csv;

/// <summary>What the user said about the files. What is null is found out.</summary>
internal sealed record CsvOptions(CsvEscape Escape, Warnings Warnings)
{
    public FileWarnings FileWarnings { get; } = new(Warnings);

    public char? Delimiter { get; init; }

    /// <summary>One more delimiter to consider: that of the user's culture.</summary>
    public char? LikelyDelimiter { get; init; }

    /// <summary>All but its delimiter counts.</summary>
    public CsvDialect Dialect { get; init; } = new(',');

    public Encoding? Encoding { get; init; }

    /// <summary>For a file that is not UTF-8.</summary>
    public Encoding? CodePage { get; init; }

    /// <summary>Names for a file that has no header line.</summary>
    public string[]? Header { get; init; }

    /// <summary>Asked when it is in doubt which line is the header: whether its cells all name columns of the table.</summary>
    public Func<string[], bool> NamesColumns { get; init; } = _ => false;

    public int? SkipLines { get; init; }

    public bool AllowShortRows { get; init; }

    /// <summary>Told the file's name and the share of it read so far, now and then.</summary>
    public Action<string, double>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }
}
