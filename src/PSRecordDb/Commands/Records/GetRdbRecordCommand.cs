using System.Collections;
using System.Management.Automation;
using System.Runtime.CompilerServices;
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
    private RecordShape _shape = null!;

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
        switch (Db.Read(Find))
        {
            case RecordSpool held:
                Emit(held.Read());
                break;
            case { } found:
                WriteObject(found, enumerateCollection: true);
                break;
        }
    }

    /// <summary>Streams the records, or returns what must wait until the read has ended.</summary>
    private object? Find(ISession session)
    {
        Table table = session.Open(Table);
        _shape = Db.ShapeOf(session, table.Schema, Property, IncludeRecordId);
        if (ParameterSetName != QuerySet)
            return Explain ? ExplainFetch(table.Schema) : Fetch(table);

        var query = new Query(Db.FilterOf(Where, table))
        {
            OrderBy = SortArguments.Read(table.Schema, OrderBy, Descending),
            Skip = Skip,
            First = First,
        };
        if (Explain)
            return new RdbPlan(table.Schema, query, session.Explain(table.Schema, query));
        using RecordStream records = table.Run(query);
        RecordSpool? held = Db.IsInTransaction ? Own(new RecordSpool(Db.Scratch)) : null;
        if (held is null)
            Emit(records);
        else
            held.AddAll(records);
        return held;
    }

    private RdbPlan ExplainFetch(TableSchema schema) =>
        new(schema, ParameterSetName, ParameterSetName == KeySet ? KeyLookup.IndexOf(schema) : null);

    private List<object> Fetch(Table table)
    {
        List<object> found = [];
        Action<RecordStream> take = records => found.Add(Present(records.Id, records.Record));
        if (ParameterSetName == IdSet)
        {
            table.ForEachById([.. RecordId.Select(RdbRecordId.From)], take);
            return found;
        }

        var lookup = new KeyLookup(table, TextConventions.None);
        lookup.ForEachByKey(KeyArguments.Split(lookup, Key), take);
        return found;
    }

    [MethodImpl(Portable.Hot)]
    private void Emit(RecordStream records)
    {
        while (records.Next())
            WriteObject(Present(records.Id, records.Record));
    }

    [MethodImpl(Portable.Inline)]
    private object Present(RecordId id, ReadOnlySpan<byte> record)
    {
        if (AsHashtable)
            return _shape.ToHashtable(id, record);
        return AsCustomObject ? _shape.ToCustomObject(id, record) : _shape.ToRecord(id, record);
    }
}
