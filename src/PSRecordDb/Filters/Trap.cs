using System.Management.Automation.Language;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Filters;

/// <summary>A test of a column that PowerShell answers in a way that nobody means.</summary>
internal abstract record Trap(ExpressionAst Node, Column Column)
{
    /// <summary>What PowerShell does with the test, and the spelling that works.</summary>
    public string Explanation { get; protected init; } = "";

    /// <summary>Whether it is certain what was meant, so that a command that writes can hold to it.</summary>
    public bool HasClearMeaning { get; protected init; }

    /// <summary>The answer that was meant for a stored value. Null if PowerShell gives that answer too.</summary>
    public virtual bool? Correction(object? stored) => null;
}

/// <summary>A test that is a trap only if the column holds certain values.</summary>
internal abstract record DataTrap(ExpressionAst Node, Column Column) : Trap(Node, Column)
{
    /// <summary>Null if the column holds no value that misleads.</summary>
    /// <param name="conditions">What a record must meet for the test to have a say in the filter's answer.</param>
    public abstract Trap? Confirmed(ColumnSurvey survey, Filter[] conditions);
}
