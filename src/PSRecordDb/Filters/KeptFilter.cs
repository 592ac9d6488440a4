using System.Collections;
using System.Management.Automation;
using System.Management.Automation.Language;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>A view's filter, with the values that its variables had when the view was made.</summary>
internal sealed class KeptFilter
{
    private readonly object _argument;
    private readonly List<KeyValuePair<VariablePath, object?>> _values = [];

    private KeptFilter(UserScript scripts, object argument)
    {
        _argument = argument is Hashtable values ? values.Clone() : argument;
        if (argument is not ScriptBlock block)
            return;

        BlockScope scope = scripts.ScopeOf(block);
        foreach (VariableExpressionAst use in Syntax.Variables(block.Ast).Where(use => Syntax.ComesFromOutside(use, block.Ast)))
        {
            if (!use.VariablePath.IsGlobal && scope.Find(use.VariablePath) is { } variable)
                _values.Add(new(use.VariablePath, variable.Value));
        }
    }

    public static KeptFilter? Of(UserScript scripts, object? argument) =>
        HostValues.Unwrap(argument) is { } plain ? new(scripts, plain) : null;

    /// <summary>
    /// What -Where would take. The block itself where it still sees those values, since a closure sees no local function.
    /// </summary>
    public object Argument(UserScript scripts)
    {
        if (_argument is not ScriptBlock block)
            return _argument;

        BlockScope scope = scripts.ScopeOf(block);
        if (_values.TrueForAll(kept => scope.Find(kept.Key) is { } now && Equals(now.Value, kept.Value)))
            return block;

        var closure = new PSModuleInfo(linkToGlobal: true);
        foreach (KeyValuePair<VariablePath, object?> kept in _values)
        {
            string name = kept.Key.UserPath[(kept.Key.UserPath.IndexOf(':') + 1)..];
            if (closure.SessionState.PSVariable.Get(name) is not { } existing || !Equals(existing.Value, kept.Value))
                closure.SessionState.PSVariable.Set(name, kept.Value);
        }

        return closure.NewBoundScriptBlock(block);
    }
}
