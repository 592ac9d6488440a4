using System.Collections;
using System.Management.Automation;
using System.Management.Automation.Language;
using System.Management.Automation.Runspaces;
using System.Text.RegularExpressions;
using PSRecordDb.Engine;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>A view's filter, with the values that its variables had when the view was made.</summary>
internal sealed class KeptFilter
{
    private static int s_loans;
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
    /// What -Where would take: the block itself where it still sees those values, and otherwise a copy that reads them from global
    /// variables. A closure would not do, since the functions that it calls see no $_, and PowerShell sets its $this anew.
    /// </summary>
    /// <param name="own">Takes what removes those variables when the command ends.</param>
    public object Argument(UserScript scripts, PSVariableIntrinsics variables, Action<IDisposable> own)
    {
        if (_argument is not ScriptBlock block)
            return _argument;
        bool isAtHome = _home == Runspace.DefaultRunspace;
        List<Kept> lost = isAtHome ? ChangedIn(scripts.ScopeOf(block)) : FitForAnotherRunspace();
        if (isAtHome && lost.Count == 0)
            return block;

        List<Replacement> renamed = [];
        foreach ((VariableExpressionAst use, object? value) in lost.Concat(PathsOf(block)).OrderBy(kept => kept.Use.Extent.StartOffset))
        {
            string name = $"{Regex.Replace(Syntax.NameOf(use), @"\W", "_")}_kept{Interlocked.Increment(ref s_loans)}";
            variables.Set($"global:{name}", value);
            own(new Loan(variables, $"global:{name}"));
            renamed.Add(new(use, use.Splatted ? $"@{name}" : $"${{{name}}}"));
        }

        string text = Syntax.Rewrite(block.Ast, renamed);
        return UserScript.Copy(block, block.Ast.Parent is null ? text : text[1..^1], keepsScope: isAtHome);
    }

    /// <summary>A copy of a block has no file.</summary>
    private static IEnumerable<Kept> PathsOf(ScriptBlock block)
    {
        foreach (VariableExpressionAst use in block.File is null ? [] : Syntax.Variables(block.Ast))
        {
            if (Syntax.NameOf(use).ToUpperInvariant() is var name and ("PSSCRIPTROOT" or "PSCOMMANDPATH"))
                yield return new(use, name == "PSSCRIPTROOT" ? Path.GetDirectoryName(block.File) : block.File);
        }
    }

    private List<Kept> ChangedIn(BlockScope scope) =>
        _values.FindAll(kept => !kept.Use.VariablePath.IsGlobal && !Equals(scope.Find(kept.Use.VariablePath)?.Value, kept.Value));

    /// <summary>Script runs in the runspace that made it, which is busy, and whose $_ every reader would share.</summary>
    private List<Kept> FitForAnotherRunspace() =>
        _values.Find(kept => !Syntax.IsOfTheCall(kept.Use) && !KnownSafe.IsPlainData(kept.Value)) is not { } bound
            ? _values
            : throw new EngineException(
                ErrorKind.InvalidFilter,
                $"The view's filter reads {bound.Use.Extent.Text}, which holds script or state that belongs to another runspace."
            )
            {
                Remedy = "Make the view again where it is read.",
            };

    private sealed record Kept(VariableExpressionAst Use, object? Value);

    private sealed class Loan(PSVariableIntrinsics variables, string name) : IDisposable
    {
        public void Dispose() => variables.Remove(name);
    }
}
