using System.Collections;
using System.Globalization;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Input;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>The parameters that Compare-RdbRecord and Sync-RdbRecord share, and their input.</summary>
public abstract class DiffCommand : RdbCommand, ITextArguments, ICsvDialect
{
    private protected const string PipedSet = "Piped";
    private const string PathSet = "Path";
    private const string LiteralPathSet = "LiteralPath";
    private static readonly string[] FileParameters =
    [
        nameof(Delimiter),
        nameof(Encoding),
        nameof(Header),
        nameof(SkipLines),
        nameof(NoTrim),
        nameof(Escape),
        nameof(NoQuote),
        nameof(AllowShortRow),
        nameof(NoFormulaEscape),
    ];

    private protected DiffCommand() => Warmup.ForLoading();

    [Parameter(Mandatory = true, Position = 0)]
    [ArgumentCompleter(typeof(TableCompleter))]
    public string Table { get; set; } = "";

    [Parameter]
    [Alias("PrimaryKey")]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public string[]? Key { get; set; }

    [Parameter(ParameterSetName = PipedSet, ValueFromPipeline = true)]
    [UnreadRows]
    public PSObject? InputObject { get; set; }

    [Parameter(ParameterSetName = PathSet, Mandatory = true, Position = 1)]
    [Alias("P")]
    [SupportsWildcards]
    public string[] Path { get; set; } = [];

    [Parameter(ParameterSetName = LiteralPathSet, Mandatory = true)]
    public string[] LiteralPath { get; set; } = [];

    [Parameter]
    [Alias("W")]
    [ValidateNotNull]
    public object? Where { get; set; }

    [Parameter]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public string[] ExcludeProperty { get; set; } = [];

    // The parameters for files are in the piped set too, or a default such as *:Encoding would rule out piped input.
    [Parameter(ParameterSetName = PipedSet)]
    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    public char Delimiter { get; set; }

    [Parameter(ParameterSetName = PipedSet)]
    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    [ArgumentCompleter(typeof(EncodingCompleter))]
    public object? Encoding { get; set; }

    [Parameter(ParameterSetName = PipedSet)]
    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    [ValidateNotNullOrEmpty]
    public string[]? Header { get; set; }

    [Parameter(ParameterSetName = PipedSet)]
    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    [Alias("S", "Sk", "Ski", "Skip")]
    [ValidateRange(0, int.MaxValue)]
    public int SkipLines { get; set; }

    [Parameter(ParameterSetName = PipedSet)]
    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    public SwitchParameter NoTrim { get; set; }

    [Parameter(ParameterSetName = PipedSet)]
    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    public char Escape { get; set; }

    [Parameter(ParameterSetName = PipedSet)]
    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    public SwitchParameter NoQuote { get; set; }

    [Parameter(ParameterSetName = PipedSet)]
    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    public SwitchParameter AllowShortRow { get; set; }

    [Parameter(ParameterSetName = PipedSet)]
    [Parameter(ParameterSetName = PathSet)]
    [Parameter(ParameterSetName = LiteralPathSet)]
    public SwitchParameter NoFormulaEscape { get; set; }

    [Parameter]
    [Alias("C")]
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
    [ValidateNotNull]
    public IDictionary? ColumnMap { get; set; }

    [Parameter]
    public SwitchParameter SkipInvalid { get; set; }

    [Parameter]
    public SwitchParameter ClearMissing { get; set; }

    [Parameter]
    public SwitchParameter IgnoreExtraProperty { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public object? Database { get; set; }

    internal Connection Db => field ??= new(this, Database);

    private protected override object? Subject => Table;

    private protected LoadOptions Options =>
        new(Table, Warnings)
        {
            MatchKey = Key ?? [],
            NullValues = NullValue ?? [],
            SkipInvalid = SkipInvalid,
            ClearsMissing = ClearMissing,
        };

    private TextInput Input => field ??= new(Db, this, Table) { KeepsFaultyRows = SkipInvalid };

    private protected sealed override void Begin()
    {
        TakePipedInputIf(ParameterSetName == PipedSet && !WasGiven(nameof(InputObject)));
        if (ParameterSetName == PipedSet && Array.Find(FileParameters, WasTyped) is { } parameter)
            throw new EngineException(ErrorKind.InvalidValue, $"-{parameter} says how to read a CSV file, but no file was given.")
            {
                Remedy = $"Give -Path, or leave out -{parameter}.",
            };
    }

    private protected sealed override void Process() => PropertyReader.ForEachRow(InputObject, Input.Stage);

    private protected RowSource OpenInput()
    {
        if (ParameterSetName == PipedSet)
            return Input.TakeBatch();
        bool isLiteral = ParameterSetName == LiteralPathSet;
        return Input.OpenCsv((isLiteral ? LiteralPath : Path).SelectMany(path => Paths.Files(SessionState, path, isLiteral)), this);
    }
}
