using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;
using PSRecordDb.Filters;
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
    public object[] Property { get; set; } = [];

    [Parameter]
    public SwitchParameter Sum { get; set; }

    [Parameter]
    [Alias("A")]
    public SwitchParameter Average { get; set; }

    [Parameter]
    public SwitchParameter Minimum { get; set; }

    [Parameter]
    public SwitchParameter Maximum { get; set; }

    [Parameter]
    public SwitchParameter Natural { get; set; }

    [Parameter]
    public SwitchParameter Distinct { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public object[] GroupBy { get; set; } = [];

    [Parameter]
    [ValidateNotNull]
    [ArgumentCompleter(typeof(CommitCompleter))]
    public object? AsOf { get; set; }

    private protected override void Run()
    {
        if (Property.Length == 0 && (Sum || Average || Minimum || Maximum || Distinct))
            throw new EngineException(ErrorKind.InvalidFilter, "Give -Property to say which column to measure.");
        if (Natural && !Minimum && !Maximum && GroupBy.Length == 0)
            throw new EngineException(ErrorKind.InvalidFilter, "-Natural needs -Minimum, -Maximum or -GroupBy, whose order it changes.");
        foreach (PSObject row in new Measurements(Sum, Average, Minimum, Maximum, Distinct).Of(Read(Measure, AsOf, "Measuring")))
            WriteObject(row);
    }

    private Aggregator Measure(Reading reading, RecordSource source)
    {
        TermArgument[] measured = TermArgument.ReadCompared(Property, nameof(Property), Natural);
        TermArgument[] groupBy = TermArgument.ReadCompared(GroupBy, nameof(GroupBy), Natural);
        Filter filter = reading.FilterOf(Where, source);
        var terms = new TermReader(Scripts, reading.ShapeOf(source), filter, Warnings, [], [.. groupBy, .. measured], Where);
        Term[] figures = measured.Length == 0 ? [] : terms.Shown(measured, isOrdered: Minimum || Maximum);
        var measurement = new Measurement(terms.Grouping(groupBy), figures, Sum || Average, Minimum, Maximum, Distinct);
        Figures.RequireFit(source.Schema, measurement);

        Aggregator aggregator = Own(new Aggregator(source, measurement, Warnings));
        aggregator.Read(filter);
        return aggregator;
    }
}
