using System.Collections;
using System.Management.Automation;
using PSRecordDb.Engine;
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
    public string[]? Property { get; set; }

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

    [Parameter]
    public SwitchParameter IncludeRecordId { get; set; }

    [Parameter]
    public SwitchParameter AsCustomObject { get; set; }

    [Parameter]
    public SwitchParameter AsHashtable { get; set; }

    [Parameter]
    public SwitchParameter Explain { get; set; }

    private protected override void Run()
    {
        if (AsCustomObject && AsHashtable)
            throw new EngineException(ErrorKind.InvalidValue, "Give -AsCustomObject or -AsHashtable, not both.");
        if (Descending && OrderBy.Length == 0)
            throw new EngineException(ErrorKind.InvalidFilter, "-Descending needs -OrderBy to say by which column.");
        if (Explain)
            WriteObject(Db.Read(Plan));
        else
            Db.Read(Find).WriteWaiting();
    }

    private RecordOutput Find(ISession session)
    {
        Table table = session.Open(Table);
        var output = new RecordOutput(Db, ShapeOf(table)) { AsHashtables = AsHashtable, AsCustomObjects = AsCustomObject };
        if (ParameterSetName == KeySet)
        {
            var lookup = new KeyLookup(table, TextConventions.None);
            lookup.ForEachByKey(KeyArguments.Split(lookup, Key), output.Hold);
        }
        else if (ParameterSetName == IdSet)
        {
            table.ForEachById([.. RecordId.Select(RdbRecordId.From)], output.Hold);
        }
        else
        {
            using RecordStream records = table.Run(QueryOn(table));
            output.Stream(records);
        }

        return output;
    }

    private RdbPlan Plan(ISession session)
    {
        Table table = session.Open(Table);
        _ = ShapeOf(table); // A wrong -Property is an error here too.
        if (ParameterSetName != QuerySet)
            return new(table.Schema, ParameterSetName, ParameterSetName == KeySet ? KeyLookup.IndexOf(table.Schema) : null);
        Query query = QueryOn(table);
        return new(table.Schema, query, session.Explain(table.Schema, query));
    }

    private RecordShape ShapeOf(Table table) => Db.ShapeOf(table.Session, table.Schema, Property, IncludeRecordId);

    private Query QueryOn(Table table) =>
        new(Db.FilterOf(Where, table))
        {
            OrderBy = SortArguments.Read(table.Schema, OrderBy, Descending),
            Skip = Skip,
            First = First,
        };
}
