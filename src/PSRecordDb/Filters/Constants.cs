using System.Management.Automation;
using System.Management.Automation.Language;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>Finds the values in a script block that do not depend on the record, and works each out once.</summary>
internal sealed class Constants(UserScript scripts, ScriptBlock block)
{
    private static readonly HashSet<string> ReachIntoScope = new(
        ["Invoke-Expression", "Invoke-Command", "Get-Variable"],
        StringComparer.OrdinalIgnoreCase
    );
    private readonly Dictionary<Ast, object?[]?> _values = [];
    private readonly Dictionary<string, bool> _commandsThatSeeTheItem = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>False if the value depends on the record, or if it fails: the failure must then come when and if a record gets that far.</summary>
    public bool TryGet(ExpressionAst node, out object? value)
    {
        if (!_values.TryGetValue(node, out object?[]? box))
            _values[node] = box = WorkOut(node);
        value = box?[0];
        return box is not null;
    }

    private object?[]? WorkOut(ExpressionAst node) =>
        Syntax.WithoutBrackets(node) switch
        {
            ConstantExpressionAst literal => [literal.Value],
            VariableExpressionAst variable
                when variable.VariablePath.UserPath.ToUpperInvariant() is var name && name is "NULL" or "TRUE" or "FALSE" =>
            [
                name == "NULL" ? null : name == "TRUE",
            ],
            _ => MaySeeTheItem(node) ? null : Run(node.Extent.Text),
        };

    /// <summary>The value in an array of one, so that PowerShell does not unroll it.</summary>
    private object?[]? Run(string expression)
    {
        try
        {
            return (UserScript.Run(scripts.Piece(block, $",(,({expression}\n))"), null) as PSObject)?.BaseObject as object?[];
        }
        catch (Exception error) when (UserScript.IsScriptError(error))
        {
            return null;
        }
    }

    // Functions and script blocks see $_ without being handed it, so calls are looked into.
    private bool MaySeeTheItem(Ast root) =>
        Syntax.UsesOfCurrentItem(root).Any() || root.Find(IsHiddenUse, searchNestedScriptBlocks: true) is not null;

    private bool IsHiddenUse(Ast node) =>
        node switch
        {
            CommandAst command => command.GetCommandName() is not { } name
                || CommandSeesTheItem(name)
                || command.Extent.Text.IndexOf("variable:", StringComparison.OrdinalIgnoreCase) is not -1
                || command.CommandElements.Any(IsScriptVariable),
            InvokeMemberExpressionAst call => call.Member is not StringConstantExpressionAst method
                || method.Value.StartsWith("Invoke", StringComparison.OrdinalIgnoreCase)
                || call.Expression.Extent.Text.IndexOf("ExecutionContext", StringComparison.OrdinalIgnoreCase) is not -1
                || (call.Arguments?.Any(IsScriptVariable) ?? false),
            _ => false,
        };

    private bool IsScriptVariable(Ast node) =>
        node is VariableExpressionAst { Splatted: false }
        && HostValues.Unwrap(Run(node.Extent.Text)?[0]) is ScriptBlock script
        && !IsPlain(script);

    private static bool IsPlain(ScriptBlock script) =>
        script.Ast.Find(
            node => Syntax.IsCurrentItem(node) || node is CommandAst or InvokeMemberExpressionAst,
            searchNestedScriptBlocks: true
        )
            is null;

    private bool CommandSeesTheItem(string name)
    {
        if (_commandsThatSeeTheItem.TryGetValue(name, out bool sees))
            return sees;
        if (name is "%" or "?")
            return false;
        _commandsThatSeeTheItem[name] = false; // For a function that calls itself.
        object? found = HostValues.Unwrap(
            Run(
                $"@(Microsoft.PowerShell.Core\\Get-Command -Name '{CodeGeneration.EscapeSingleQuotedStringContent(WildcardPattern.Escape(name))}' -ErrorAction Ignore)[0]"
            )?[0]
        );
        return _commandsThatSeeTheItem[name] = (found is AliasInfo alias ? alias.ResolvedCommand : found) switch
        {
            CmdletInfo cmdlet => ReachIntoScope.Contains(cmdlet.Name),
            ApplicationInfo => false,

            // A function of another module has variables of its own, and the record is not among them.
            FunctionInfo function => (function.Module is null || function.Module == block.Module)
                && MaySeeTheItem(function.ScriptBlock.Ast),
            _ => true,
        };
    }
}
