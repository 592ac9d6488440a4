using System.Collections;
using System.Management.Automation;
using System.Management.Automation.Language;
using PSRecordDb.Engine;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>
/// The blocks of -Set run when all input has come. If the pipeline gives a variable of theirs a value for each record, as with
/// $Matches or -PipelineVariable, every record would get the last.
/// </summary>
internal sealed class PipelineVariables
{
    private readonly List<Watched> _watched = [];

    /// <summary>Notes the values as they are at the first record.</summary>
    public PipelineVariables(UserScript scripts, IDictionary set)
    {
        foreach (ScriptBlock block in set.Values.Cast<object?>().Select(HostValues.Unwrap).OfType<ScriptBlock>())
        {
            BlockScope scope = scripts.ScopeOf(block);
            foreach (VariableExpressionAst use in Syntax.Variables(block.Ast).Where(use => Syntax.ComesFromOutside(use, block.Ast)))
                _watched.Add(new(scope, use.VariablePath, scope.Find(use.VariablePath)?.Value));
        }
    }

    public void RequireUnchanged()
    {
        foreach (Watched variable in _watched)
        {
            object? now = variable.Scope.Find(variable.Path)?.Value;
            if (Equals(HostValues.Unwrap(now), HostValues.Unwrap(variable.Value)))
                continue;
            throw new EngineException(
                ErrorKind.InvalidValue,
                $"A block in -Set reads ${variable.Path.UserPath}, which changes as the input comes. The blocks run when it has ended, "
                    + "so every record would get the last value."
            )
            {
                Outcome = Outcomes.NothingChanged,
                Remedy = "Work the value out from $_ inside the block, or assign it to each record and pipe those in without -Set.",
            };
        }
    }

    private sealed record Watched(BlockScope Scope, VariablePath Path, object? Value);
}
