using System.Globalization;
using System.Management.Automation;
using System.Text;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Csv;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Filters;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsData.Export, "RdbCsv", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportRdbCsvCommand : TableCommand, IReportParameters
{
    [Parameter(Mandatory = true, Position = 1)]
    [Alias("LiteralPath", "L")]
    public string Path { get; set; } = "";

    [Parameter]
    [ValidateNotNull]
    public object? Where { get; set; }

    [Parameter]
    [SupportsWildcards]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public object[]? Property { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public object[] OrderBy { get; set; } = [];

    [Parameter]
    public SwitchParameter Descending { get; set; }

    [Parameter]
    public SwitchParameter Natural { get; set; }

    [Parameter]
    [ValidateRange(0L, long.MaxValue)]
    public long First { get; set; } = long.MaxValue;

    [Parameter]
    [ValidateRange(0L, long.MaxValue)]
    public long Skip { get; set; }

    [Parameter]
    [ValidateRange(0L, long.MaxValue)]
    public long Last { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public object[] Per { get; set; } = [];

    [Parameter]
    public SwitchParameter Unique { get; set; }

    [Parameter]
    public char Delimiter { get; set; } = ',';

    [Parameter]
    [ArgumentCompleter(typeof(EncodingCompleter))]
    public object? Encoding { get; set; }

    [Parameter]
    public string? NullValue { get; set; }

    [Parameter]
    public SwitchParameter UseCulture { get; set; }

    [Parameter]
    public SwitchParameter Append { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    [Parameter]
    public SwitchParameter NoClobber { get; set; }

    [Parameter]
    public SwitchParameter NoFormulaEscape { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    [Parameter]
    [ValidateNotNull]
    [ArgumentCompleter(typeof(CommitCompleter))]
    public object? AsOf { get; set; }

    long? IReportParameters.Last => WasGiven(nameof(Last)) ? Last : null;

    private QueryArguments Arguments => QueryArguments.Of(this);

    private protected override void Run()
    {
        string path = Paths.Literal(SessionState, Path);
        OtherFormats.CheckExportName(path, Warnings);

        // The first release took -Descending without -OrderBy here.
        (Arguments with { Descending = false }).RequireSound();
        if (UseCulture && WasTyped(nameof(UseCulture)) && WasTyped(nameof(Delimiter)))
            throw new EngineException(ErrorKind.InvalidValue, "Give -UseCulture or -Delimiter, not both.");
        if (WasTyped(nameof(Delimiter)))
            UseCulture = false;

        char? delimiter = UseCulture
            ? CultureInfo.CurrentCulture.TextInfo.ListSeparator[0]
            : (WasGiven(nameof(Delimiter)) ? Delimiter : null);
        Encoding? encoding = Encodings.Resolve(Encoding);
        AppendTarget? existing =
            Append && new FileInfo(path) is { Exists: true, Length: > 0 } ? new(path, delimiter, encoding, Warnings) : null;
        var writer = new CsvWriter(
            existing?.Delimiter ?? delimiter ?? ',',
            existing?.Encoding ?? encoding ?? new UTF8Encoding(false),
            NullValue,
            !NoFormulaEscape,
            WriteWarning
        )
        {
            DecimalMark = UseCulture ? CultureInfo.CurrentCulture.NumberFormat.NumberDecimalSeparator : ".",
        };
        if (!ShouldProcess(path, $"Export table '{Table}'"))
            return;

        long count = Read(
            (reading, source) => Export(new(reading, source, Arguments), source.Schema, writer, path, existing),
            AsOf,
            "Exporting"
        );
        WriteVerbose($"{Wording.Count(count, "record")} written to '{path}'.");
        if (PassThru)
            WriteObject(new FileInfo(path));
    }

    private long Export(RecordQuery query, TableSchema schema, CsvWriter writer, string path, AppendTarget? existing)
    {
        Term[] terms = existing?.Arrange(query.Report.Shown, Force) ?? query.Report.Shown;
        existing?.CheckDecimalMark(writer.DecimalMark);
        using RecordStream records = query.Run();
        var rows = new CsvRows(schema, terms, records);
        return existing is null
            ? writer.WriteFile(rows, path, mayReplace: Append || !NoClobber)
            : writer.AppendToFile(rows, path, existing.EndsInLineBreak);
    }
}
