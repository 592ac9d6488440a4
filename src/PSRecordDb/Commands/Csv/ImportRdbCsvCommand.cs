using System.Management.Automation;
using PSRecordDb.Engine.Csv;
using PSRecordDb.Engine.Values;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsData.Import, "RdbCsv", SupportsShouldProcess = true, DefaultParameterSetName = PathSet)]
[OutputType(typeof(RdbImportResult), typeof(RdbRecord))]
public sealed class ImportRdbCsvCommand : LoadCommand, ICsvDialect
{
    private const string PathSet = "Path";
    private const string LiteralPathSet = "LiteralPath";
    private readonly List<string> _files = [];

    [Parameter(Mandatory = true, Position = 0, ParameterSetName = PathSet, ValueFromPipeline = true)]
    [SupportsWildcards]
    public string[] Path { get; set; } = [];

    [Parameter(Mandatory = true, ParameterSetName = LiteralPathSet, ValueFromPipelineByPropertyName = true)]
    [Alias("PSPath")]
    public string[] LiteralPath { get; set; } = [];

    [Parameter(Position = 1)]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(TableCompleter))]
    public string? Table { get; set; }

    [Parameter]
    public char Delimiter { get; set; }

    [Parameter]
    [Alias("E")]
    [ArgumentCompleter(typeof(EncodingCompleter))]
    public object? Encoding { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string[]? Header { get; set; }

    [Parameter]
    [ValidateRange(0, int.MaxValue)]
    public int SkipLines { get; set; }

    [Parameter]
    public char Escape { get; set; }

    [Parameter]
    public SwitchParameter NoQuote { get; set; }

    [Parameter]
    public SwitchParameter NoTrim { get; set; }

    [Parameter]
    public SwitchParameter AllowShortRow { get; set; }

    [Parameter]
    public SwitchParameter NoFormulaEscape { get; set; }

    private protected override object? Subject => Table ?? _files.FirstOrDefault();

    private protected override void Begin() => TakePipedInputIf(!WasGiven(nameof(Path)) && !WasGiven(nameof(LiteralPath)));

    private protected override void Process()
    {
        bool isLiteral = ParameterSetName == LiteralPathSet;
        foreach (string path in isLiteral ? LiteralPath : Path)
            _files.AddRange(Paths.Files(SessionState, path, isLiteral));
    }

    private protected override void Run()
    {
        List<CsvImport> imports =
        [
            .. _files.Distinct().GroupBy(file => Table ?? CsvImport.TableNameOf(file), CaseFold.Names).Select(NewImport),
        ];
        List<CsvImport> declined = imports.FindAll(import => !import.ShouldRun());
        if (IsWhatIf && declined.Count > 0)
            Db.Rehearse(session => declined.ForEach(import => import.Rehearse(session)), create: true);
        imports.RemoveAll(declined.Contains);
        if (BatchSize == 0 && imports.Count > 0)
        {
            Db.Write(session => imports.ConvertAll(import => import.LoadBatch(session)), create: true);
            imports.ForEach(import => import.WriteBatch());
        }

        foreach (CsvImport import in imports)
        {
            RdbImportResult totals = import.Finish();
            if (!PassThru)
                WriteObject(totals);
        }
    }

    private CsvImport NewImport(IGrouping<string, string> files)
    {
        CsvSource source = new TextInput(Db, this, files.Key).OpenCsv(files, this);
        return new(Db, source, OptionsFor(files.Key) with { Create = true, BatchSize = BatchSize });
    }
}
