using System.Collections;
using System.Globalization;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Csv;
using PSRecordDb.Engine.Values;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>A command that turns rows, piped or from CSV files, into a table's values.</summary>
public abstract class InputCommand : DatabaseCommand
{
    private protected const string PipedSet = "Piped",
        PathSet = "Path",
        LiteralPathSet = "LiteralPath";
    private const int RowsPerProgress = 1 << 14;

    private protected InputCommand() { }

    [Parameter]
    [ValidateNotNull]
    [ArgumentCompleter(typeof(CultureCompleter))]
    public CultureInfo? Culture { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string[]? DateFormat { get; set; }

    [Parameter]
    [AllowEmptyString]
    public string[]? NullValue { get; set; }

    [Parameter]
    public SwitchParameter IgnoreExtraProperty { get; set; }

    private protected static Dictionary<string, Column> ReadColumnTypes(IDictionary? argument)
    {
        var types = new Dictionary<string, Column>(CaseFold.Names);
        if (argument is null)
            return types;
        foreach (DictionaryEntry entry in argument)
        {
            Column column = ColumnArguments.Define(LanguagePrimitives.ConvertTo<string>(entry.Key), entry.Value, out bool unique);
            if (unique || column.Identity)
                throw new EngineException(
                    ErrorKind.InvalidSchema,
                    $"-ColumnType cannot make column '{column.Name}' Unique or an Identity. Make the table with New-RdbTable."
                );
            types[column.Name] = column;
        }

        return types;
    }

    private protected void FollowPipedRecord(PSObject row, string table)
    {
        if (row.BaseObject is RdbRecord record)
            FollowPiped(record.Shape.Database, table);
    }

    private protected Stager NewStager(string table, long rowsBefore = 0, bool keepsFaultyRows = false) =>
        Own(
            new Stager(new(table, Scratch, ColumnArguments.Conventions(Culture, DateFormat, NullValue), rowsBefore))
            {
                KeepsFaultyRows = keepsFaultyRows,
            }
        );

    private protected void Stage(Stager stager, PSObject row)
    {
        stager.AddRow(row);
        if (stager.Rows.NextRow % RowsPerProgress == 0)
            Progress.Report(MyInvocation.MyCommand.Name, $"{Wording.Count(stager.Rows.NextRow, "row")} received");
    }

    private protected CsvSource OpenCsv(string table, IEnumerable<string> files, ICsvDialect dialect)
    {
        bool isDefault = Encodings.IsDefault(dialect.Encoding);
        var options = new CsvOptions(new(!dialect.NoFormulaEscape, NullValue), Warnings)
        {
            Delimiter = WasGiven(nameof(dialect.Delimiter)) ? dialect.Delimiter : null,
            LikelyDelimiter = Culture?.TextInfo.ListSeparator is [char separator] ? separator : null,
            Dialect = new(',')
            {
                Trim = !dialect.NoTrim,
                HasQuotes = !dialect.NoQuote,
                Escape = WasGiven(nameof(dialect.Escape)) ? CsvDialect.RequireEscape(dialect.Escape) : null,
            },
            Encoding = isDefault ? null : Encodings.Resolve(dialect.Encoding),
            CodePage = isDefault ? Encodings.Ansi : Encodings.CodePageOf(Culture),
            Header = dialect.Header,
            NamesColumns = names =>
                DatabaseExists()
                && Read(session => session.Schemas.Find(table) is { } schema && Array.TrueForAll(names, name => schema.Find(name) >= 0)),
            SkipLines = WasGiven(nameof(dialect.SkipLines)) ? dialect.SkipLines : null,
            AllowShortRows = dialect.AllowShortRow,
            Progress = (file, share) => Progress.Report(MyInvocation.MyCommand.Name, $"Reading {file}", share),
            Cancellation = Cancellation,
        };
        return Own(new CsvSource(files, options, ColumnArguments.Conventions(Culture, DateFormat, null)));
    }
}

/// <summary>The parameters that say how a CSV file is written.</summary>
internal interface ICsvDialect
{
    char Delimiter { get; }

    object? Encoding { get; }

    string[]? Header { get; }

    int SkipLines { get; }

    char Escape { get; }

    SwitchParameter NoQuote { get; }

    SwitchParameter NoTrim { get; }

    SwitchParameter AllowShortRow { get; }

    SwitchParameter NoFormulaEscape { get; }
}
