using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb;

/// <summary>How Get-RdbRecord would find its records.</summary>
public sealed class RdbPlan
{
    internal RdbPlan(TableSchema schema, string access, IndexDefinition? index)
    {
        Table = schema.Name;
        Access = access;
        Index = index?.Name;
    }

    internal RdbPlan(RecordSource source, Report report)
        : this(source.Schema, "Join", null)
    {
        Query query = report.QueryOn(source);
        List<PlanStep> steps = [];
        source.Find(query, steps).Records.Dispose();
        Steps = new(steps.Select(step => step.Text));
        Sql = new(steps.Select(step => step.Statement).OfType<string>());
        Index = steps.Find(step => step.Index is not null)?.Index!.Name;
        if (source is Table)
            Access = Index is null ? "Scan" : "Index";

        Filter = query.Filter is Filter.Constant { Value: true } ? null : source.Schema.Describe(query.Filter);
        IEnumerable<Term> terms = [.. report.Shown, .. query.OrderBy.Select(column => column.Term), .. report.Per];
        PowerShell = new([
            .. query.Filter.HostParts().Select(part => part.Text),
            .. terms.Where(term => term.AlwaysNeedsHost).Select(term => term.Name.Trim()),
        ]);
        if (query.OrderBy.Length == 0)
            return;

        string extent = query.First == long.MaxValue ? "Full" : "Top";
        Sort = source is Table table && table.Explain(query).IsOrdered ? "Index" : extent;
    }

    public string Table { get; }

    /// <summary>Scan, Index, Key, RecordId or Join.</summary>
    public string Access { get; }

    public string? Index { get; }

    /// <summary>The filter as it was understood, with the values that it was given.</summary>
    public string? Filter { get; }

    /// <summary>The parts of the filter that PowerShell has to run for each record.</summary>
    public RdbList<string> PowerShell { get; } = new([]);

    /// <summary>Index if the index gives the order, Top if only the first records are kept, Full for a whole sort.</summary>
    public string? Sort { get; }

    /// <summary>What a server is asked for each table, without the values.</summary>
    public RdbList<string> Sql { get; } = new([]);

    /// <summary>How each table is read and each join is made, in the order that they are begun.</summary>
    public RdbList<string> Steps { get; } = new([]);
}
