using System.Management.Automation;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Csv;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Values;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsData.Import, "RdbCsv", SupportsShouldProcess = true, DefaultParameterSetName = PathSet)]
[OutputType(typeof(RdbImportResult), typeof(RdbRecord))]
public sealed class ImportRdbCsvCommand : LoadCommand, ICsvDialect
{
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

    private protected override bool TakesPipedInput => !WasGiven(nameof(Path)) && !WasGiven(nameof(LiteralPath));

    private protected override void Process()
    {
        bool isLiteral = ParameterSetName == LiteralPathSet;
        foreach (string path in isLiteral ? LiteralPath : Path)
            _files.AddRange(Paths.Files(SessionState, path, isLiteral));
    }

    private protected override void Run()
    {
        List<Job> jobs =
        [
            .. _files.Distinct().GroupBy(file => Table ?? TableNameOf(file), CaseFold.Names).Select(files => NewJob(files.Key, files)),
        ];
        jobs.RemoveAll(job => !ShouldProcess(InDatabase($"table '{job.Options.Table}'"), Describe(job)));
        if (BatchSize == 0 && jobs.Count > 0)
        {
            List<Batch> batches = Write(session => jobs.ConvertAll(job => Load(session, job.Loader)), create: true);
            for (int i = 0; i < jobs.Count; i++)
                Report(batches[i], jobs[i].Totals);
        }

        foreach (Job job in jobs)
        {
            while (!job.Loader.IsDone)
            {
                Batch batch = Write(session => Load(session, job.Loader), create: true);
                job.Loader.RowsCommitted += batch.Result.Rows;
                Report(batch, job.Totals);
            }

            job.Totals.Table = job.Loader.Schema!.Name;
            Tell(job.Totals);
            if (!PassThru)
                WriteObject(job.Totals);
        }
    }

    private static string TableNameOf(string file) =>
        System.IO.Path.GetFileNameWithoutExtension(file.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? file[..^3] : file);

    private Job NewJob(string table, IEnumerable<string> files)
    {
        CsvSource source = OpenCsv(table, files, this);
        LoadOptions options = OptionsFor(table) with { Create = true, BatchSize = BatchSize };
        return new(source, options, Own(new Loader(source, options)), new(table));
    }

    private string Describe(Job job)
    {
        string files = string.Join(
            ", ",
            job.Source.Files.Select(file =>
                $"{file.Name} (delimiter {(file.Dialect.Delimiter == '\t' ? "tab" : $"'{file.Dialect.Delimiter}'")}, encoding {file.EncodingName})"
            )
        );
        if (!IsWhatIf)
            return $"Import {files}";
        TableSchema? existing = DatabaseExists() ? Read(session => Loader.FindTarget(session.Schemas, job.Options)) : null;
        var inference = new Inference(job.Source, job.Options, existing);
        inference.Warn();
        return $"Import {files} into the columns {string.Join(", ", (existing?.Columns ?? []).Concat(inference.Columns).Select(column => $"{column.Name} [{column.Type.Name}]"))}";
    }

    private sealed record Job(CsvSource Source, LoadOptions Options, Loader Loader, RdbImportResult Totals);
}
