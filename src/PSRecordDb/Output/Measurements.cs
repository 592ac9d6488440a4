using System.Management.Automation;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Output;

/// <summary>What Measure-RdbRecord emits: an object for each group and measured column, with the figures that were asked for.</summary>
internal sealed record Measurements(bool Sum, bool Average, bool Minimum, bool Maximum, bool Distinct)
{
    public const string TypeName = "PSRecordDb.RdbMeasurement";

    public IEnumerable<PSObject> Of(Aggregator aggregator)
    {
        string[] groupNames = Array.ConvertAll(aggregator.Measurement.GroupBy, term => term.Name);
        foreach (Group group in aggregator.Groups())
        {
            if (group.Figures.Length == 0)
                yield return Row(groupNames, group, []);
            foreach (Figures figures in group.Figures)
                yield return Row(groupNames, group, Wanted(figures));
        }
    }

    private static PSObject Row(string[] groupNames, Group group, List<PSNoteProperty> figures)
    {
        List<PSNoteProperty> results = [new("Count", group.Count), .. figures];
        var row = new PSObject();
        row.TypeNames.Insert(0, TypeName);
        for (int i = 0; i < groupNames.Length; i++)
        {
            string name = groupNames[i];
            bool clashes = results.Exists(result => Names.Same(result.Name, name));
            row.Properties.Add(new PSNoteProperty(clashes ? "Group" + name : name, HostValues.FromEngine(group.Values[i])));
        }

        results.ForEach(row.Properties.Add);
        PSPropertyInfo[] properties = [.. row.Properties];
        string[] names = Array.ConvertAll(properties, property => property.Name);
        row.TypeNames.Insert(0, $"{TypeName}#{string.Join(",", names)}");
        TableViews.Offer(row.TypeNames[0], names, i => properties[i].Value);
        return row;
    }

    private List<PSNoteProperty> Wanted(Figures figures)
    {
        List<PSNoteProperty> wanted = [];
        if (Sum)
            wanted.Add(new(nameof(Sum), figures.Sum));
        if (Average)
            wanted.Add(new(nameof(Average), figures.Average));
        if (Minimum)
            wanted.Add(new(nameof(Minimum), HostValues.FromEngine(figures.Minimum)));
        if (Maximum)
            wanted.Add(new(nameof(Maximum), HostValues.FromEngine(figures.Maximum)));
        if (Distinct)
            wanted.Add(new(nameof(Distinct), figures.Distinct));
        wanted.Add(new("Property", figures.Name));
        return wanted;
    }
}
