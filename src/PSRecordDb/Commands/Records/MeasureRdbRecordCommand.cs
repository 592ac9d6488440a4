using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsDiagnostic.Measure, "RdbRecord")]
[OutputType(TypeName)]
public sealed class MeasureRdbRecordCommand : TableCommand
{
    private const string TypeName = "PSRecordDb.RdbMeasurement";
    private string[] _groupNames = [];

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
        foreach (Group group in Db.Read(Measure).Groups())
        {
            if (group.Figures.Length == 0)
                WriteObject(Row(group, null));
            foreach (Figures figures in group.Figures)
                WriteObject(Row(group, figures));
        }
    }

    private Aggregator Measure(ISession session)
    {
        Table table = session.Open(Table);
        int[] measured = RecordShape.Select(table.Schema, Property);
        foreach (Column column in measured.Select(position => table.Schema.Columns[position]))
        {
            if (Minimum || Maximum)
                table.Schema.RequireOrdered(column.Name);
            if ((Sum || Average) && !column.Type.IsNumber && column.Type.Kind != DataType.Bool)
            {
                throw new EngineException(
                    ErrorKind.InvalidValue,
                    $"Column '{column.Name}' of table '{Table}' is {column.Type.WithArticle}, which has no sum or average."
                )
                {
                    Table = Table,
                    Column = column.Name,
                    Remedy = "Set-RdbColumn -Type can make it a number.",
                };
            }
        }

        SortColumn[] groupBy = [.. GroupBy.Select(name => table.Schema.RequireOrdered(name)).Distinct()];
        _groupNames = Array.ConvertAll(groupBy, column => table.Schema.Columns[column.Position].Name);
        Db.ShowProgress(session, "Measuring");
        Aggregator aggregator = Own(new Aggregator(table.Schema, table.Scratch, measured, groupBy, Minimum || Maximum));
        aggregator.Read(table, Db.FilterOf(Where, table));
        return aggregator;
    }

    private PSObject Row(Group group, Figures? figures)
    {
        List<PSNoteProperty> results = [new("Count", group.Count)];
        if (Sum)
            results.Add(new(nameof(Sum), figures!.Sum));
        if (Average)
            results.Add(new(nameof(Average), figures!.Average));
        if (Minimum)
            results.Add(new(nameof(Minimum), figures!.Minimum));
        if (Maximum)
            results.Add(new(nameof(Maximum), figures!.Maximum));
        if (figures is not null)
            results.Add(new(nameof(Property), figures.Name));
        var row = new PSObject();
        row.TypeNames.Insert(0, TypeName);
        for (int i = 0; i < _groupNames.Length; i++)
        {
            row.Properties.Add(
                new PSNoteProperty(
                    results.Exists(result => Names.Same(result.Name, _groupNames[i])) ? "Group" + _groupNames[i] : _groupNames[i],
                    group.Values[i]
                )
            );
        }

        results.ForEach(row.Properties.Add);
        PSPropertyInfo[] properties = [.. row.Properties];
        string[] names = Array.ConvertAll(properties, property => property.Name);
        row.TypeNames.Insert(0, $"{TypeName}#{string.Join(",", names)}");
        TableViews.Offer(row.TypeNames[0], names, i => properties[i].Value);
        return row;
    }
}
