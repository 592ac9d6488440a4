using System.Collections;
using System.Globalization;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Csv;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>Rows for one table, piped or from CSV files, read as a command's parameters say.</summary>
internal sealed class TextInput(Connection db, ITextArguments text, string table)
{
    private const int RowsPerProgress = 1 << 14;
    private readonly RdbCommand _command = db.Command;
    private Stager? _stager;

    /// <summary>Whether a piped object that cannot be a row is kept with its fault. Otherwise that is an error at once.</summary>
    public bool KeepsFaultyRows { get; init; }

    /// <summary>The piped rows of earlier batches.</summary>
    public long RowsBefore { get; private set; }

    public bool HasPiped => _stager is not null;

    public long PipedCount => Stager.Rows.Count;

    private Dictionary<string, string>? Map => field ??= ColumnArguments.MapOf(text.ColumnMap);

    private Stager Stager => _stager ??= NewStager();

    public void Stage(PSObject row)
    {
        if (row.BaseObject is RdbRecord record)
            db.FollowPiped(record.Shape.Database, table);
        Stager stager = Stager;
        stager.AddRow(row);
        if (stager.Rows.NextRow % RowsPerProgress == 0)
            _command.Progress.Report(_command.CommandName, $"{Wording.Count(stager.Rows.NextRow, "row")} received");
    }

    /// <summary>The rows that were piped since this was last called. The command owns them.</summary>
    public StagedRows TakeBatch()
    {
        StagedRows rows = Stager.Rows;
        if (Map is not null)
            rows.Rename(Map, isWhole: RowsBefore == 0, IsInTable);
        RowsBefore += rows.Count;
        _stager = null;
        return rows;
    }

    public CsvSource OpenCsv(IEnumerable<string> files, ICsvDialect dialect)
    {
        bool isDefault = Encodings.IsDefault(dialect.Encoding);
        var options = new CsvOptions(new(!dialect.NoFormulaEscape, text.NullValue), _command.Warnings)
        {
            Delimiter = _command.WasGiven(nameof(dialect.Delimiter)) ? dialect.Delimiter : null,
            LikelyDelimiter = text.Culture?.TextInfo.ListSeparator is [char separator] ? separator : null,
            Dialect = new(',')
            {
                Trim = !dialect.NoTrim,
                HasQuotes = !dialect.NoQuote,
                Escape = _command.WasGiven(nameof(dialect.Escape)) ? CsvDialect.RequireEscape(dialect.Escape) : null,
            },
            Encoding = isDefault ? null : Encodings.Resolve(dialect.Encoding),
            CodePage = isDefault ? Encodings.Ansi : Encodings.CodePageOf(text.Culture),
            Header = dialect.Header,
            NamesColumns = NamesColumns,
            SkipLines = _command.WasGiven(nameof(dialect.SkipLines)) ? dialect.SkipLines : null,
            AllowShortRows = dialect.AllowShortRow,
            Progress = (file, share) => _command.Progress.Report(_command.CommandName, $"Reading {file}", share),
            Cancellation = _command.Cancellation,
        };
        CsvSource source = _command.Own(new CsvSource(files, options, ColumnArguments.Conventions(text.Culture, text.DateFormat, null)));
        if (Map is not null)
            source.Rename(Map, isWhole: true, IsInTable);
        return source;
    }

    private Stager NewStager()
    {
        var rows = new StagedRows(
            table,
            db.Scratch,
            ColumnArguments.Conventions(text.Culture, text.DateFormat, text.NullValue),
            RowsBefore
        );
        return new(_command.Own(rows)) { KeepsFaultyRows = KeepsFaultyRows };
    }

    private TableSchema? FindTable() => db.Exists() ? db.Read(session => session.Schemas.Find(table)) : null;

    private bool IsInTable(string column) => FindTable()?.Find(column) >= 0;

    private bool NamesColumns(string[] names)
    {
        TableSchema? schema = FindTable();
        return schema is not null && Array.TrueForAll(names, name => schema.Find(name) >= 0 || Map?.ContainsKey(name) == true);
    }
}

/// <summary>The parameters that say how text is read as values.</summary>
internal interface ITextArguments
{
    CultureInfo? Culture { get; }

    string[]? DateFormat { get; }

    string[]? NullValue { get; }

    IDictionary? ColumnMap { get; }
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
