using System.Management.Automation;
using System.Management.Automation.Language;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>
/// Tells whether script is known to only read, so that it gives the same answer whenever, however often and on whichever
/// records it is run. Every step must be on the list, and so must the values that it is applied to.
/// </summary>
internal sealed class SafetyCheck(UserScript scripts, ScriptBlock block, TableSchema? schema, Constants constants, int nesting)
{
    private const int MostNesting = 4;
    private readonly Dictionary<string, CmdletInfo?> _cmdlets = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<Ast, bool> _uses = [];

    /// <summary>Script that reads $Matches counts as safe too. It can be run again, though not in parts or out of order.</summary>
    public bool AllowsMatches { get; init; }

    /// <summary>Looks at the syntax first, so that nothing is worked out for script that is plainly not on the list.</summary>
    public bool IsSafe(Ast root) =>
        root.Find(node => !HasSafeForm(node), searchNestedScriptBlocks: true) is null
        && root.Find(
            node => !constants.IsSkipped(node) && !(HasSafeTarget(node) && (node == root || IsSafelyUsed(node))),
            searchNestedScriptBlocks: true
        )
            is null;

    private static string? MethodOf(Ast? node) =>
        (node as InvokeMemberExpressionAst)?.Member is StringConstantExpressionAst name ? name.Value : null;

    private static bool IsLoop(Ast? node) => MethodOf(node)?.ToUpperInvariant() is "WHERE" or "FOREACH";

    private static Type? TypeOf(Ast node) => (node as TypeExpressionAst)?.TypeName.GetReflectionType();

    private static bool IsArgumentBlock(Ast block) =>
        block.Parent switch
        {
            CommandAst command => command.CommandElements[0] != block,
            CommandParameterAst => true,
            CommandExpressionAst { Parent.Parent: HashtableAst } => true,
            var parent => IsLoop(parent),
        };

    private bool HasSafeForm(Ast node) =>
        node switch
        {
            ConstantExpressionAst or TypeExpressionAst or TypeConstraintAst or ExpandableStringExpressionAst => true,
            ParenExpressionAst or SubExpressionAst or ArrayExpressionAst or ArrayLiteralAst or HashtableAst or IndexExpressionAst => true,
            IfStatementAst or ReturnStatementAst or StatementBlockAst or NamedBlockAst { Unnamed: true } or ScriptBlockAst => true,
            CommandExpressionAst => true,
            PipelineAst pipeline => !Syntax.IsJob(pipeline),
            VariableExpressionAst variable => !variable.Splatted
                && (!Syntax.IsTiedToTheBlock(variable) || (AllowsMatches && Syntax.IsMatches(variable)))
                && !scripts.IsPrivate(variable.VariablePath),
            UnaryExpressionAst unary => !Syntax.IsCounting(unary),
            BinaryExpressionAst binary => binary.Operator != TokenKind.As || KnownSafe.IsCast(TypeOf(binary.Right)),
            ConvertExpressionAst cast => KnownSafe.IsCast(cast.Type.TypeName.GetReflectionType()),
            InvokeMemberExpressionAst { Static: true } call => MethodOf(call) is { } name
                && KnownSafe.IsStaticMethod(TypeOf(call.Expression), name),
            InvokeMemberExpressionAst call when IsLoop(call) => call.Arguments is [ScriptBlockExpressionAst, ..],
            InvokeMemberExpressionAst call => MethodOf(call) is { } name && KnownSafe.IsMethod(name, onImmutable: true),
            MemberExpressionAst => true,
            ScriptBlockExpressionAst => IsArgumentBlock(node),
            CommandParameterAst parameter => !Syntax.FillsVariable(parameter),
            CommandAst command => CmdletOf(command) is not null
                && command.Extent.Text.IndexOf("variable:", StringComparison.OrdinalIgnoreCase) is -1,
            _ => Syntax.PartsOfTernary(node) is not null,
        };

    /// <summary>What a method or property does depends on the value that it is used on.</summary>
    private bool HasSafeTarget(Ast node)
    {
        if (node is CommandAst command)
            return CmdletOf(command)!.Name != "ForEach-Object" || NamesNoMethod(command);
        if (node is not MemberExpressionAst { Static: false } access || IsLoop(access))
            return true;
        bool isKnown = constants.TryGet(access.Expression, out object? target);
        if (MethodOf(access) is { } method)
            return KnownSafe.IsMethod(method, IsImmutable(access.Expression)) && (!isKnown || KnownSafe.HasBuiltInMethod(target, method));
        if (!isKnown)
            return true;
        return access.Member is ExpressionAst member && constants.TryGet(member, out object? name)
            ? KnownSafe.HasPlainProperty(target, LanguagePrimitives.ConvertTo<string>(name))
            : KnownSafe.IsPlainData(target);
    }

    private bool IsImmutable(ExpressionAst bracketed)
    {
        ExpressionAst node = Syntax.WithoutBrackets(bracketed);
        if (constants.TryGet(node, out object? value))
            return HostValues.Unwrap(value) is not { } plain || KnownSafe.IsImmutable(plain.GetType());
        return node switch
        {
            MemberExpressionAst { Member: StringConstantExpressionAst name } read when Syntax.IsCurrentItem(read.Expression) =>
                schema?.Find(name.Value) is int position and >= 0
                    && schema.Columns[position].Type.IsOrdered
                    && !Syntax.IsInsideBlock(read, block.Ast),
            MemberExpressionAst access => access.Static ? MethodOf(access) is not null : IsImmutable(access.Expression),
            ConvertExpressionAst cast => KnownSafe.IsImmutable(cast.Type.TypeName.GetReflectionType()),
            _ => node is ExpandableStringExpressionAst,
        };
    }

    /// <summary>ForEach-Object Name reads a property, or calls a method of that name.</summary>
    private bool NamesNoMethod(CommandAst command)
    {
        CommandElementAst[] arguments = [.. command.CommandElements.Skip(1)];
        if (arguments is [ScriptBlockExpressionAst] or [CommandParameterAst { ParameterName: "Process" }, ScriptBlockExpressionAst])
            return true;
        if (arguments is not [StringConstantExpressionAst member])
            return false;
        IList<CommandBaseAst> stages = ((PipelineAst)command.Parent).PipelineElements;
        if (stages[0] is CommandAst source)
            return KnownSafe.GivesData(CmdletOf(source)!) || KnownSafe.IsMethod(member.Value, onImmutable: false);
        return KnownSafe.IsMethod(member.Value, onImmutable: false)
            || (
                constants.TryGet(((CommandExpressionAst)stages[0]).Expression, out object? input)
                && (LanguagePrimitives.GetEnumerable(input) ?? new[] { input })
                    .Cast<object?>()
                    .All(item => item is null || PSObject.AsPSObject(item).Methods[member.Value] is null)
            );
    }

    /// <summary>Checks each value where it comes into the script from outside.</summary>
    private bool IsSafelyUsed(Ast node)
    {
        if (
            node
            is not (
                VariableExpressionAst
                or MemberExpressionAst
                or IndexExpressionAst
                or ParenExpressionAst
                or SubExpressionAst
                or ArrayExpressionAst
                or ArrayLiteralAst
                or BinaryExpressionAst { Operator: TokenKind.Plus }
            )
        )
            return true;
        if (!_uses.TryGetValue(node, out bool isSafe))
            _uses[node] = isSafe = !constants.TryGet((ExpressionAst)node, out object? value) || IsSafeOperand(node, value);
        return isSafe;
    }

    private bool IsSafeOperand(Ast node, object? value)
    {
        Ast user = Syntax.UserOf(node);
        if (user is MemberExpressionAst and not InvokeMemberExpressionAst)
            return true;

        // No list of methods can say which of them change their arguments, so one that runs for each record gets nothing that can change.
        if (Syntax.IsArgumentOfMethod(node) && Syntax.UsesOfCurrentItem(user).Any() && !KnownSafe.CannotChange(value))
            return false;
        if (user is CommandAst or CommandParameterAst && HostValues.Unwrap(value) is ScriptBlock argument)
            return nesting < MostNesting && new Constants(scripts, argument, null, nesting + 1).Safety.IsSafe(argument.Ast);
        if (user is CommandAst or CommandParameterAst && HostValues.Unwrap(value) is string path && path.Contains("ariable:"))
            return false;
        bool isOnlySearched =
            (user is BinaryExpressionAst binary && Operators.Describe(binary.Operator)?.Kind is OperatorKind.In or OperatorKind.Contains)
            || (MethodOf(user) is { } method && KnownSafe.IsSearch(method));
        bool handsOutItems = user is not ExpressionAst || IsLoop(user) || Syntax.UsesOfCurrentItem(user).Any();
        return handsOutItems && !isOnlySearched ? KnownSafe.IsPlainData(value) : KnownSafe.IsInert(value);
    }

    /// <summary>Null unless the name leads to a cmdlet on the list. It may also lead to a function, or to a mock.</summary>
    private CmdletInfo? CmdletOf(CommandAst command)
    {
        if (command.GetCommandName() is not { } name)
            return null;
        if (_cmdlets.TryGetValue(name, out CmdletInfo? known))
            return known;
        string pattern = CodeGeneration.EscapeSingleQuotedStringContent(WildcardPattern.Escape(name));
        object? found = HostValues.Unwrap(
            constants.Run($"@(Microsoft.PowerShell.Core\\Get-Command -Name '{pattern}' -ErrorAction Ignore)[0]")?[0]
        );
        var cmdlet = (found is AliasInfo alias ? alias.ResolvedCommand : found) as CmdletInfo;
        return _cmdlets[name] = cmdlet is not null && KnownSafe.IsCommand(cmdlet) ? cmdlet : null;
    }
}
