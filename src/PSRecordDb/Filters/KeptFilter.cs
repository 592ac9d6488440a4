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
    private const int MostNesting = 3;
    private static int s_loans;
    private readonly object _argument;
    private readonly Runspace? _home = Runspace.DefaultRunspace;
    private readonly List<Kept> _values = [];

    // Of the script blocks that the filter's variables hold. Those cannot be given other variables.
    private readonly List<KeptFilter> _called = [];

    private KeptFilter(UserScript scripts, object argument, int nesting = 0)
    {
        _argument = argument is Hashtable values ? values.Clone() : argument;
        if (argument is not ScriptBlock block)
            return;

        BlockScope scope = scripts.ScopeOf(block);
        foreach (VariableExpressionAst use in Syntax.Variables(block.Ast))
        {
            PSVariable? variable = scope.Find(use.VariablePath);
            bool isRead = Syntax.ComesFromOutside(use, block.Ast) || Syntax.IsOfTheCall(use);
            bool isShared = variable is not null && Syntax.ReadsAssigned(use, block.Ast) && !Syntax.IsParameter(use, block.Ast);
            if ((isRead || isShared) && !use.VariablePath.IsDriveQualified)
                _values.Add(new(use, variable?.Value) { Assigned = isShared ? variable : null });
            if (isRead && nesting < MostNesting && HostValues.Unwrap(variable?.Value) is ScriptBlock called)
                _called.Add(new(scripts, called, nesting + 1));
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
        RequireCalledBlocks(scripts);
        if (isAtHome && lost.Count == 0)
            return block;

        List<Replacement> renamed = [];
        foreach (
            IGrouping<string, Kept> uses in lost.Concat(PathsOf(block)).GroupBy(kept => kept.Use.VariablePath.UserPath.ToUpperInvariant())
        )
        {
            Kept first = uses.First();
            string name = $"global:{Regex.Replace(Syntax.NameOf(first.Use), @"\W", "_")}_kept{Interlocked.Increment(ref s_loans)}";
            variables.Set(name, first.Value);
            own(new Loan(variables, name));
            renamed.AddRange(uses.Select(kept => new Replacement(kept.Use, kept.Use.Splatted ? $"@{name}" : $"${{{name}}}")));
        }

        renamed.Sort((a, b) => a.Node.Extent.StartOffset.CompareTo(b.Node.Extent.StartOffset));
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

    private static EngineException Refusal(string problem, string remedy) =>
        new(ErrorKind.InvalidFilter, $"The view's filter {problem}.") { Remedy = remedy };

    private List<Kept> ChangedIn(BlockScope scope) => _values.FindAll(kept => !kept.Use.VariablePath.IsGlobal && !kept.IsIn(scope));

    private void RequireCalledBlocks(UserScript scripts)
    {
        foreach (KeptFilter called in _called)
        {
            BlockScope scope = scripts.ScopeOf((ScriptBlock)called._argument);
            if (
                called
                    .ChangedIn(scope)
                    .Find(kept => kept is { Value: not null, Assigned: null } && scope.Find(kept.Use.VariablePath) is null) is
                { } gone
            )
                throw Refusal(
                    $"calls a script block that reads {gone.Use.Extent.Text}, which no longer exists",
                    "Call .GetNewClosure() on that block before the view is made."
                );
            called.RequireCalledBlocks(scripts);
        }
    }

    /// <summary>Script runs in the runspace that made it, which is busy, and whose $_ every reader would share.</summary>
    private List<Kept> FitForAnotherRunspace() =>
        _values.Find(kept => !Syntax.IsOfTheCall(kept.Use) && !KnownSafe.IsPlainData(kept.Value)) is not { } bound
            ? _values
            : throw Refusal(
                $"reads {bound.Use.Extent.Text}, which holds script or state that belongs to another runspace",
                "Make the view again where it is read."
            );

    private sealed record Kept(VariableExpressionAst Use, object? Value)
    {
        /// <summary>The variable itself, if the filter assigns it. Another of that name is not the filter's to change.</summary>
        public PSVariable? Assigned { get; init; }

        public bool IsIn(BlockScope scope) =>
            Assigned is null ? Equals(scope.Find(Use.VariablePath)?.Value, Value) : scope.Find(Use.VariablePath) == Assigned;
    }

    private sealed class Loan(PSVariableIntrinsics variables, string name) : IDisposable
    {
        public void Dispose() => variables.Remove(name);
    }
}
