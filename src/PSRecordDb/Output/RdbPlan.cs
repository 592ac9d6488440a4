using PSRecordDb.Engine.Expressions;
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

    internal RdbPlan(TableSchema schema, Query query, Access access)
        : this(schema, access.Index is null ? "Scan" : "Index", access.Index)
    {
        Filter = query.Filter is Filter.Constant { Value: true } ? null : schema.Describe(query.Filter);
        PowerShell = new(query.Filter.HostParts().Select(part => part.Text));
        if (query.OrderBy.Length == 0)
            return;
        string extent = query.First == long.MaxValue ? "Full" : "Top";
        Sort = access.IsOrdered ? "Index" : extent;
    }

    public string Table { get; }

    /// <summary>Scan, Index, Key or RecordId.</summary>
    public string Access { get; }

    public string? Index { get; }

    /// <summary>The filter as it was understood, with the values that it was given.</summary>
    public string? Filter { get; }

    /// <summary>The parts of the filter that PowerShell has to run for each record.</summary>
    public RdbList<string> PowerShell { get; } = new([]);

    /// <summary>Index if the index gives the order, Top if only the first records are kept, Full for a whole sort.</summary>
    public string? Sort { get; }
}
