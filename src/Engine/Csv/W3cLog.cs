using System.Text;

namespace PSRecordDb.Engine.Csv;

/// <summary>A W3C log, as IIS, Exchange and Windows Firewall write. Each #Fields line names the columns of the rows below it.</summary>
/// <param name="LinesAbove">Exchange also writes the names as a plain first line.</param>
internal sealed record W3cLog(CsvDialect Dialect, int LinesAbove)
{
    private const string Directive = "#Fields";
    private const string Separators = "\t,;| ";

    /// <summary>Null unless the file starts as such a log does.</summary>
    public static W3cLog? Find(byte[] start, CsvOptions options)
    {
        if (start.AsSpan().IndexOf("#Fields:"u8) < 0 && start.AsSpan().IndexOf("#fields"u8) < 0)
            return null;
        string[] lines = Encoding.UTF8.GetString(start).Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
        int above = lines[0][0] == '#' ? 0 : 1;
        string[] directives = [.. lines.Skip(above).TakeWhile(line => line[0] == '#')];
        if (directives.Select(NamesIn).LastOrDefault(names => names is not null) is not { } names)
            return null;
        if (above == 1 && !Split(lines[0]).SequenceEqual(names))
            return null;
        string[] rows = [.. lines.Skip(above).Where(line => line[0] != '#')];
        char delimiter = options.Delimiter ?? Separators.OrderByDescending(each => Fit(rows, each, names.Length, options)).First();

        // Between spaces or tabs, Microsoft's programs write a quote only where a client sent one.
        bool isMicrosoft = Array.Exists(directives, line => line.StartsWith("#Software: Microsoft", StringComparison.Ordinal));
        bool hasQuotes = options.Dialect.HasQuotes && (delimiter is not (' ' or '\t') || (!isMicrosoft && ShowsQuoting(rows, delimiter)));
        return new(options.Dialect with { Delimiter = CsvDialect.RequireDelimiter(delimiter), HasQuotes = hasQuotes }, above);
    }

    /// <summary>Null for another directive.</summary>
    public static string[]? NamesIn(string line) =>
        line.StartsWith(Directive, StringComparison.OrdinalIgnoreCase)
        && line[Directive.Length..] is [':' or '\t', _, ..] rest
        && Split(rest[1..]) is [_, ..] names
            ? names
            : null;

    private static string[] Split(string list)
    {
        string names = list.Trim();
        char separator = Separators.FirstOrDefault(each => each == ' ' || names.IndexOf(each) >= 0);
        return Array.ConvertAll(names.Split([separator], StringSplitOptions.RemoveEmptyEntries), name => name.Trim());
    }

    /// <summary>Of the first rows, how many the separator splits into so many cells, with or without regard to quotes.</summary>
    private static int Fit(string[] rows, char separator, int width, CsvOptions options) =>
        rows.Take(5)
            .Count(row =>
                row.TrimEnd(' ').Split(separator).Length == width
                || (
                    new CsvSample(Encoding.UTF8.GetBytes(row), options.Dialect with { Delimiter = separator }).Records is [var only]
                    && only.Cells.Length == width
                )
            );

    private static bool ShowsQuoting(string[] rows, char delimiter) =>
        Array.Exists(rows, row => $"{delimiter}{row}".Contains($"{delimiter}\""))
        && rows.Take(Math.Max(1, rows.Length - 1)).All(row => row.Count(c => c == '"') % 2 == 0);
}
