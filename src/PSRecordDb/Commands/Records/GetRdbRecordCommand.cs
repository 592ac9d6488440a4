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
public sealed class GetRdbRecordCommand : TableCommand
{
    private const string QuerySet = "Query";
    private const string KeySet = "Key";
    private const string IdSet = "RecordId";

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

    [Parameter]
    public SwitchParameter IncludeRecordId { get; set; }

    [Parameter]
    public SwitchParameter AsCustomObject { get; set; }

    [Parameter]
    public SwitchParameter AsHashtable { get; set; }

    [Parameter]
    public SwitchParameter Explain { get; set; }

    [Parameter]
    [ValidateNotNull]
    public object? AsOf { get; set; }

    private QueryArguments Arguments =>
        new(Where, Property, OrderBy, Descending)
        {
            Skip = Skip,
            First = First == long.MaxValue ? null : First,
            Last = WasGiven(nameof(Last)) ? Last : null,
            Unique = Unique,
            Per = Per,
        };

    private protected override void Run()
    {
        OutputForm form = RecordOutput.FormOf(AsCustomObject, AsHashtable);
        Arguments.RequireSound();
        if (Explain)
            WriteObject(Read(Plan, AsOf));
        else
            Read((reading, source) => Find(reading, source, form), AsOf).WriteWaiting();
    }

    private RecordOutput Find(Reading reading, RecordSource source, OutputForm form)
    {
        if (ParameterSetName == QuerySet)
            return RecordOutput.Of(reading, QueryOn(reading, source), source.Scratch, form);

        RecordQuery? query = Property is null ? null : QueryOn(reading, source);
        var output = new RecordOutput(this, query?.Shape ?? reading.ShapeOf(source, null, IncludeRecordId), query?.Calculated, form);
        if (ParameterSetName == IdSet)
        {
            RequireTable(source).ForEachById([.. RecordId.Select(RdbRecordId.From)], output.Hold);
            return output;
        }

        if (source is PastTable past)
        {
            past.ForEachByKey(KeyArguments.Lines(past.Present, Key), output.Hold);
            return output;
        }

        var lookup = new KeyLookup(RequireTable(source), TextConventions.None);
        lookup.ForEachByKey(KeyArguments.Split(lookup, Key), output.Hold);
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
            ParameterSetName == KeySet ? KeyLookup.IndexOf(source is PastTable ? source.Schema : RequireTable(source).Schema) : null
        );
    }

    private RecordQuery QueryOn(Reading reading, RecordSource source) => new(reading, source, Arguments, IncludeRecordId);

    private Table RequireTable(RecordSource source) =>
        source as Table
        ?? throw new EngineException(
            ErrorKind.InvalidFilter,
            $"'{Table}' is "
                + $"{(source is PastTable ? "read as it was, and so" : "a view, which")} has no -{ParameterSetName} to find records by."
        )
        {
            Remedy = "Use -Where.",
        };
}
