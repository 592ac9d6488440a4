using System.Management.Automation;
using System.Management.Automation.Language;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Hosting;

namespace PSRecordDb.Filters;

/// <summary>Finds the values in a script block that do not depend on the record and are safe to work out once, and does so.</summary>
internal sealed class Constants(UserScript scripts, ScriptBlock block, TableSchema? schema, int nesting = 0)
{
    private readonly Dictionary<Ast, object?[]?> _values = [];
    private readonly Dictionary<Ast, bool> _skipped = [];

    public SafetyCheck Safety => field ??= new(scripts, block, schema, this, nesting);

    /// <summary>
    /// For a check, which is stored as data: any value is then worked out, with this record as $_ to show whether it is
    /// reached after all.
    /// </summary>
    public Func<PSObject>? Probe { get; init; }

    public BlockScope Scope => field ??= scripts.ScopeOf(block);

    /// <summary>
    /// False if the value depends on the record, or if it fails: the failure must then come when and if a record gets that
    /// far.
    /// </summary>
    public bool TryGet(ExpressionAst bracketed, out object? value)
    {
        ExpressionAst node = Syntax.WithoutBrackets(bracketed);
        if (!_values.TryGetValue(node, out object?[]? box))
            _values[node] = box = WorkOut(node);
        value = box?[0];
        return box is not null;
    }

    /// <summary>Whether no record gets to a node, as with the right half of: $path -and $_.Name -in (Get-Content $path).</summary>
    public bool IsSkipped(Ast node)
    {
        if (node == block.Ast || node.Parent is null)
            return false;
        if (!_skipped.TryGetValue(node, out bool isSkipped))
            _skipped[node] = isSkipped = IsSkipped(node.Parent) || IsRuledOut(node);
        return isSkipped;
    }

    /// <summary>The values that were worked out, with their script.</summary>
    public IEnumerable<(Ast Node, object? Value)> WorkedOut() =>
        _values.Where(each => each.Value is not null).Select(each => (each.Key, each.Value![0]));

    /// <summary>A node's text with variables in place of the values in it that take work.</summary>
    public string Fill(Ast root, Dictionary<string, object?> variables)
    {
        List<Replacement> replacements = [];
        IEnumerable<Ast> parts = root.FindAll(part => part != root && IsWorthKeeping(part, root), searchNestedScriptBlocks: false);
        foreach (
            ExpressionAst part in parts
                .OrderBy(part => part.Extent.StartOffset)
                .ThenByDescending(part => part.Extent.EndOffset)
                .Cast<ExpressionAst>()
        )
        {
            bool isCovered = replacements.Count > 0 && part.Extent.StartOffset < replacements[^1].Node.Extent.EndOffset;
            if (isCovered || IsSkipped(part) || !TryGet(part, out object? value))
                continue;
            string name = $"PSRecordDbValue{variables.Count}";
            variables[name] = value;
            replacements.Add(new(part, $"(${name})"));
        }

        return Syntax.Rewrite(root, replacements);
    }

    /// <summary>The value in an array of one, so that PowerShell does not unroll it. Null if it fails.</summary>
    public object?[]? Run(string expression, Dictionary<string, object?>? variables = null, PSObject? item = null)
    {
        object? lastError = scripts.Errors is [var newest, ..] ? newest : null;
        try
        {
            return UserScript.CanMakePieces ? UserScript.Evaluate(scripts.Expression(block, expression), item, variables) : null;
        }
        catch (Exception error) when (UserScript.IsScriptError(error))
        {
            // If a record gets that far, the failure comes again.
            while (scripts.Errors is [var first, ..] errors && first != lastError)
                errors.RemoveAt(0);
            return null;
        }
    }

    private static bool IsWorthKeeping(Ast part, Ast root) =>
        part is ParenExpressionAst or SubExpressionAst or ArrayExpressionAst or MemberExpressionAst
        && !Syntax.IsInText(part, root)
        && !Syntax.ChoosesOverload(part);

    private bool IsRuledOut(Ast node)
    {
        if (node.Parent is BinaryExpressionAst junction)
            return junction.Right == node && Decides(junction.Left, junction.Operator);
        if (Syntax.PartsOfTernary(node.Parent)?.ToArray() is [var test, var whenTrue, _])
            return node != test && TruthOf(test) == (node != whenTrue);
        if (node.Parent is not IfStatementAst choice)
            return false;

        foreach (Tuple<PipelineBaseAst, StatementBlockAst> clause in choice.Clauses)
        {
            if (node == clause.Item1)
                return false;
            bool? truth = Syntax.ExpressionOf(clause.Item1) is { } condition ? TruthOf(condition) : null;
            if (node == clause.Item2 || truth == true)
                return truth == (node != clause.Item2);
        }

        return false;
    }

    private bool? TruthOf(ExpressionAst condition) => TryGet(condition, out object? value) ? LanguagePrimitives.IsTrue(value) : null;

    private bool Decides(ExpressionAst left, TokenKind junction)
    {
        if (junction is not (TokenKind.And or TokenKind.Or))
            return false;
        if (Syntax.WithoutBrackets(left) is BinaryExpressionAst link && link.Operator == junction)
            return IsSkipped(link.Right) || Decides(link.Right, junction);
        return TruthOf(left) == (junction == TokenKind.Or);
    }

    private object?[]? WorkOut(ExpressionAst node)
    {
        if (Syntax.IsLiteral(node, out object? literal))
            return [literal];
        if (Syntax.UsesOfCurrentItem(node).Any() || Syntax.ReadsAssigned(node, block.Ast))
            return null;
        if (Probe?.Invoke() is { } probe)
            return Run(node.Extent.Text, item: probe) is { } box && !((RdbRecord)probe.BaseObject).WasRead ? box : null;

        // A part that no record gets to counts as safe only because it is never run.
        if (IsSkipped(node) || !Safety.IsSafe(node))
            return null;
        Dictionary<string, object?> variables = [];
        return Run(Fill(node, variables), variables);
    }
}
