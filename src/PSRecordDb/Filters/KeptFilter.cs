using System.Collections;
using System.Management.Automation;
using System.Management.Automation.Language;
using System.Management.Automation.Runspaces;
using PSRecordDb.Engine;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>A view's filter, with the values that its variables had when the view was made.</summary>
internal sealed class KeptFilter
{
    private readonly object _argument;
    private readonly Runspace? _home = Runspace.DefaultRunspace;
    private readonly List<Kept> _values = [];

    private KeptFilter(UserScript scripts, object argument)
    {
        _argument = argument is Hashtable values ? values.Clone() : argument;
        if (argument is not ScriptBlock block)
            return;

        BlockScope scope = scripts.ScopeOf(block);
        foreach (VariableExpressionAst use in Syntax.Variables(block.Ast))
        {
            bool isFromOutside = Syntax.ComesFromOutside(use, block.Ast) || Syntax.IsOfTheCall(use);
            if (isFromOutside && !use.VariablePath.IsDriveQualified)
                _values.Add(new(use, scope.Find(use.VariablePath)?.Value));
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
        if (_home != Runspace.DefaultRunspace)
            return ForOtherRunspace(block);

        BlockScope scope = scripts.ScopeOf(block);
        List<Kept> values = _values.FindAll(kept => !kept.Use.VariablePath.IsGlobal);
        return values.TrueForAll(kept => Equals(scope.Find(kept.Use.VariablePath)?.Value, kept.Value)) ? block : Closure(block, values);
    }

    /// <summary>The block bound to those values. Variables that PowerShell sets anew, such as $this, get other names.</summary>
    private static ScriptBlock Closure(ScriptBlock block, List<Kept> values)
    {
        var closure = new PSModuleInfo(linkToGlobal: true);
        List<Replacement> renamed = [];
        foreach ((VariableExpressionAst use, object? value) in values.OrderBy(kept => kept.Use.Extent.StartOffset))
        {
            string name = Syntax.NameOf(use);
            if (Syntax.IsOfTheCall(use) || use.VariablePath.IsGlobal)
            {
                name = $"PSRecordDbKept{renamed.Count}";
                renamed.Add(new(use, use.Splatted ? $"@{name}" : $"${{{name}}}"));
            }

            if (closure.SessionState.PSVariable.Get(name) is not { } existing || !Equals(existing.Value, value))
                closure.SessionState.PSVariable.Set(name, value);
        }

        if (renamed.Count == 0)
            return closure.NewBoundScriptBlock(block);
        if (!UserScript.CanMakePieces || Syntax.StatementsOf(block.Ast) is null)
            throw Refusal($"reads {renamed[0].Node.Extent.Text}, which no longer has the value that it had when the view was made");
        return closure.NewBoundScriptBlock(UserScript.Copy(block, Syntax.Rewrite(((ScriptBlockAst)block.Ast).EndBlock, renamed)));
    }

    private static EngineException Refusal(string problem) =>
        new(ErrorKind.InvalidFilter, $"The view's filter {problem}.") { Remedy = "Make the view again where it is read." };

    /// <summary>A block runs in the runspace that made it, which is busy, and whose $_ every reader would share.</summary>
    private ScriptBlock ForOtherRunspace(ScriptBlock block) =>
        _values.Find(kept => !Syntax.IsOfTheCall(kept.Use) && !KnownSafe.IsPlainData(kept.Value)) is { } bound
            ? throw Refusal($"reads {bound.Use.Extent.Text}, which holds script or state that belongs to another runspace")
            : Closure(block, _values);

    private sealed record Kept(VariableExpressionAst Use, object? Value);
}
