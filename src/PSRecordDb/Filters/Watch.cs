using System.Management.Automation;
using System.Management.Automation.Language;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>Notices when the variables that some conditions were worked out from no longer hold what they held.</summary>
internal sealed class Watch(UserScript scripts, ScriptBlock block, Constants constants)
{
    private readonly List<string> _paths = [];
    private readonly List<object?[]> _contents = [];

    private ScriptBlock Reader => field ??= scripts.Expression(block, $"{string.Join(", ", _paths)}, $null");

    /// <summary>False if the condition reads an object whose changes would not show.</summary>
    public bool TryAdd(ExpressionAst condition)
    {
        foreach (ExpressionAst path in condition.FindAll(IsWholePath, searchNestedScriptBlocks: true).Cast<ExpressionAst>())
        {
            if (constants.IsSkipped(path))
                continue;
            if (
                !constants.TryGet(path, out object? value)
                || !Array.TrueForAll(ContentOf(value), item => item is null || KnownSafe.IsImmutable(item.GetType()))
            )
                return false;
            _paths.Add($"({path.Extent.Text})");
            _contents.Add(ContentOf(value));
        }

        return true;
    }

    public bool SeesNoChange()
    {
        try
        {
            object?[] now = _paths.Count == 0 ? [] : (object?[])HostValues.Unwrap(UserScript.Evaluate(Reader, null, null)[0])!;
            return Enumerable.Range(0, _paths.Count).All(i => ContentOf(now[i]).SequenceEqual(_contents[i]));
        }
        catch (Exception error) when (UserScript.IsScriptError(error))
        {
            return false;
        }
    }

    private static object?[] ContentOf(object? value) =>
        LanguagePrimitives.GetEnumerable(value) is { } items
            ? [.. items.Cast<object?>().Select(HostValues.Unwrap)]
            : [HostValues.Unwrap(value)];

    private static bool IsWholePath(Ast node) => IsPath(node) && !(IsPath(node.Parent) && TargetOf(node.Parent) == node);

    /// <summary>Such as $limits.Ram, or a static property of a user's class.</summary>
    private static bool IsPath(Ast node) =>
        node switch
        {
            VariableExpressionAst variable => !Syntax.IsCurrentItem(variable) && !Syntax.IsLiteral(variable, out _),
            InvokeMemberExpressionAst => false,
            MemberExpressionAst { Expression: TypeExpressionAst owner } => owner.TypeName.GetReflectionType() is { } type
                && !KnownSafe.IsImmutable(type),
            _ => TargetOf(node) is { } target && IsPath(target),
        };

    private static ExpressionAst? TargetOf(Ast node) => (node as MemberExpressionAst)?.Expression ?? (node as IndexExpressionAst)?.Target;
}
