using System.Management.Automation;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>
/// The engine sets no $Matches, and after a sort they are those of the last record. So a filter without effects is run again on a record
/// before a block that may read them. One with effects cannot be, and leaves its $Matches as it would in a pipeline.
/// </summary>
internal static class Rematching
{
    /// <summary>Null unless -Where was given a block that sets $Matches and has no other effect.</summary>
    public static Func<PSObject, object?>? Of(UserScript scripts, object? where, TableSchema schema)
    {
        if (HostValues.Unwrap(where) is not ScriptBlock filter || !Syntax.SetsMatches(filter.Ast) || !UserScript.CanMakePieces)
            return null;
        var safety = new SafetyCheck(scripts, filter, schema, new(scripts, filter, schema), nesting: 0) { AllowsMatches = true };
        return safety.IsSafe(filter.Ast) ? scripts.ForEach(filter) : null;
    }
}
