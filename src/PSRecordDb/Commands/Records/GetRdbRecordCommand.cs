using System.Collections;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.History;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;
using PSRecordDb.Filters;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Get, "RdbRecord", DefaultParameterSetName = QuerySet)]
[OutputType(typeof(RdbRecord), typeof(PSObject), typeof(Hashtable), typeof(RdbPlan))]
public sealed class GetRdbRecordCommand : TableCommand, IReportParameters
{
    private const string QuerySet = "Query";
    private const string KeySet = "Key";
    private const string IdSet = "RecordId";
    private static readonly string[] Choosers =
    [
        nameof(Where),
        nameof(OrderBy),
        nameof(First),
        nameof(Skip),
        nameof(Last),
        nameof(Per),
        nameof(Unique),
        nameof(Explain),
    ];
    private List<PSObject>? _piped;

    [Parameter(Position = 1, ParameterSetName = QuerySet)]
    [ValidateNotNull]
    public object? Where { get; set; }

    [Parameter(Mandatory = true, ParameterSetName = KeySet)]
    [AllowEmptyCollection]
    public object?[] Key { get; set; } = [];

    [Parameter(Mandatory = true, ParameterSetName = IdSet)]
    [AllowEmptyCollection]
    public object[] RecordId { get; set; } = [];

    [Parameter]
    [Alias("P")]
    [SupportsWildcards]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public object[]? Property { get; set; }

    [Parameter(ParameterSetName = QuerySet)]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public object[] OrderBy { get; set; } = [];

    [Parameter(ParameterSetName = QuerySet)]
    public SwitchParameter Descending { get; set; }

    [Parameter(ParameterSetName = QuerySet)]
    public SwitchParameter Natural { get; set; }

    [Parameter(ParameterSetName = QuerySet)]
    [ValidateRange(0L, long.MaxValue)]
    public long First { get; set; } = long.MaxValue;

    [Parameter(ParameterSetName = QuerySet)]
    [ValidateRange(0L, long.MaxValue)]
    public long Skip { get; set; }

    [Parameter(ParameterSetName = QuerySet)]
    [ValidateRange(0L, long.MaxValue)]
    public long Last { get; set; }

    [Parameter(ParameterSetName = QuerySet)]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public object[] Per { get; set; } = [];

    [Parameter(ParameterSetName = QuerySet)]
    public SwitchParameter Unique { get; set; }

    [Parameter(ValueFromPipeline = true, ParameterSetName = QuerySet)]
    [UnreadRows]
    public PSObject? InputObject { get; set; }

    [Parameter]
    public SwitchParameter IgnoreMissing { get; set; }

    [Parameter]
    [Alias("I", "In")]
    public SwitchParameter IncludeRecordId { get; set; }

    [Parameter]
    public SwitchParameter AsCustomObject { get; set; }

    [Parameter]
    public SwitchParameter AsHashtable { get; set; }

    [Parameter]
    public SwitchParameter Explain { get; set; }

    [Parameter]
    [ValidateNotNull]
    [ArgumentCompleter(typeof(CommitCompleter))]
    public object? AsOf { get; set; }

    long? IReportParameters.Last => WasGiven(nameof(Last)) ? Last : null;

    private QueryArguments Arguments => QueryArguments.Of(this);

    private OutputForm Form => RecordOutput.FormOf(AsCustomObject, AsHashtable);

    private protected override void Begin()
    {
        if (!MyInvocation.ExpectingInput && !WasGiven(nameof(InputObject)))
            return;
        bool takesKeys = ParameterSetName == QuerySet && !Array.Exists(Choosers, WasGiven);
        TakePipedInputIf(takesKeys && !WasGiven(nameof(InputObject)));
        _piped = takesKeys
            ? []
            : throw new EngineException(
                ErrorKind.InvalidValue,
                "-InputObject names the records, so it cannot go with -Where and its like."
            );
    }

    private protected override void Process()
    {
        if (_piped is null)
            return;
        PropertyReader.ForEachRow(InputObject, _piped.Add);
        if (_piped.Count >= KeyBatch.Size)
            FetchPiped(_piped);
    }

    private protected override void Run()
    {
        Arguments.RequireSound();
        if (_piped is not null)
            FetchPiped(_piped);
        else if (Explain)
            WriteObject(Read(Plan, AsOf));
        else
            (TryGlance() ?? Read(Find, AsOf, OrderBy.Length > 0 ? "Sorting" : null)).WriteWaiting();
    }

    /// <summary>
    /// A lookup that takes one fetch, and that runs none of the user's script, can be done again if the store's guess fails.
    /// </summary>
    private RecordOutput? TryGlance()
    {
        if (Key.Length is 0 or > KeyBatch.Size || AsOf is not null || RdbView.Behind(Table) is not null)
            return null;
        if (Property is not null && !Array.TrueForAll(TermArgument.ReadAll(Property, nameof(Property)), shown => shown.IsPlain))
            return null;
        using var reading = new Reading(Db);
        if (!reading.TryGlance())
            return null;
        try
        {
            return Find(reading, reading.Open(Table));
        }
        catch (EngineException)
        {
            return null;
        }
    }

    private void FetchPiped(List<PSObject> piped)
    {
        Read((reading, source) => Fetch(reading, source, fetcher => fetcher.Piped(piped)), AsOf).WriteWaiting();
        piped.Clear();
    }

    private RecordOutput Find(Reading reading, RecordSource source) =>
        ParameterSetName switch
        {
            QuerySet => RecordOutput.Of(reading, QueryOn(reading, source), source.Scratch, Form),
            IdSet => Fetch(reading, source, fetcher => fetcher.ById(RecordId)),
            _ => Fetch(reading, source, fetcher => fetcher.ByKey(Key)),
        };

    private RecordOutput Fetch(Reading reading, RecordSource source, Action<RecordFetcher> fetch)
    {
        RecordQuery? query = Property is null ? null : QueryOn(reading, source);
        var output = new RecordOutput(this, query?.Shape ?? reading.ShapeOf(source, null, IncludeRecordId), query?.Calculated, Form);
        fetch(new(source, output, IgnoreMissing));
        return output;
    }

    private RdbPlan Plan(Reading reading, RecordSource source)
    {
        RecordQuery query = QueryOn(reading, source);
        if (ParameterSetName == QuerySet)
            return query.Explain();
        return new(
            source.Schema,
            ParameterSetName,
            ParameterSetName == KeySet ? KeyLookup.IndexOf(RecordFetcher.KeyedTable(source).Schema) : null
        );
    }

    private RecordQuery QueryOn(Reading reading, RecordSource source) => new(reading, source, Arguments, IncludeRecordId);
}
