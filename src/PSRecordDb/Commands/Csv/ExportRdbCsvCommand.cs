using System.Management.Automation;
using System.Text;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Csv;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Filters;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsData.Export, "RdbCsv", SupportsShouldProcess = true)]
[OutputType(typeof(FileInfo))]
public sealed class ExportRdbCsvCommand : TableCommand
{
    [Parameter(Mandatory = true, Position = 1)]
    [Alias("LiteralPath")]
    public string Path { get; set; } = "";

    [Parameter]
    [ValidateNotNull]
    public object? Where { get; set; }

    [Parameter]
    [SupportsWildcards]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public string[]? Property { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public object[] OrderBy { get; set; } = [];

    [Parameter]
    public SwitchParameter Descending { get; set; }

    [Parameter]
    public char Delimiter { get; set; } = ',';

    [Parameter]
    [ArgumentCompleter(typeof(EncodingCompleter))]
    public object? Encoding { get; set; }

    [Parameter]
    public string? NullValue { get; set; }

    [Parameter]
    public SwitchParameter NoClobber { get; set; }

    [Parameter]
    public SwitchParameter NoFormulaEscape { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected override void Run()
    {
        string path = Paths.Literal(SessionState, Path);
        OtherFormats.CheckExportName(path, Warnings);
        var writer = new CsvWriter(
            Delimiter,
            Encodings.Resolve(Encoding) ?? new UTF8Encoding(false),
            NullValue,
            !NoFormulaEscape,
            WriteWarning
        );
        if (!ShouldProcess(path, $"Export table '{Table}'"))
            return;
        long count = Db.Read(session => Export(session, writer, path));
        WriteVerbose($"{Wording.Count(count, "record")} written to '{path}'.");
        if (PassThru)
            WriteObject(new FileInfo(path));
    }

    private long Export(ISession session, CsvWriter writer, string path)
    {
        Table table = session.Open(Table);
        int[] positions = RecordShape.Select(table.Schema, Property);
        Db.ShowProgress(session, "Exporting");
        using RecordStream records = table.Run(
            new(Db.FilterOf(Where, table)) { OrderBy = SortArguments.Read(table.Schema, OrderBy, Descending) }
        );
        return writer.WriteFile(table.Schema, positions, records, path, mayReplace: !NoClobber);
    }
}
