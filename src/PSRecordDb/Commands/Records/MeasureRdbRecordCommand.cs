using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;
using PSRecordDb.Hosting;
using PSRecordDb.Output;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsDiagnostic.Measure, "RdbRecord")]
[OutputType(Measurements.TypeName)]
public sealed class MeasureRdbRecordCommand : TableCommand
{
    [Parameter(Position = 1)]
    [ValidateNotNull]
    public object? Where { get; set; }

    [Parameter]
    [SupportsWildcards]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public string[] Property { get; set; } = [];

    [Parameter]
    public SwitchParameter Sum { get; set; }

    [Parameter]
    public SwitchParameter Average { get; set; }

    [Parameter]
    public SwitchParameter Minimum { get; set; }

    [Parameter]
    public SwitchParameter Maximum { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public string[] GroupBy { get; set; } = [];

    private protected override void Run()
    {
        if (Property.Length == 0 && (Sum || Average || Minimum || Maximum))
            throw new EngineException(ErrorKind.InvalidFilter, "Give -Property to say which column to measure.");
        foreach (PSObject row in new Measurements(Sum, Average, Minimum, Maximum).Of(Db.Read(Measure)))
            WriteObject(row);
    }

    private Aggregator Measure(ISession session)
    {
        Table table = session.Open(Table);
        int[] measured = RecordShape.Select(table.Schema, Property);
        foreach (int position in measured)
            Figures.RequireFit(table.Schema, position, sums: Sum || Average, extremes: Minimum || Maximum);
        SortColumn[] groupBy = [.. GroupBy.Select(name => table.Schema.RequireOrdered(name)).Distinct()];
        Db.ShowProgress(session, "Measuring");
        Aggregator aggregator = Own(new Aggregator(table.Schema, table.Scratch, measured, groupBy, Minimum || Maximum));
        aggregator.Read(table, Db.FilterOf(Where, table));
        return aggregator;
    }
}
