using System.Collections;
using System.Collections.ObjectModel;
using System.Management.Automation;
using System.Management.Automation.Language;
using System.Management.Automation.Runspaces;
using System.Reflection;
using PSRecordDb.Engine;

namespace PSRecordDb.Hosting;

/// <summary>
/// Runs a user's script block, or a piece of one. A piece must see the variables and keep the language mode of its block,
/// which takes two members that PowerShell does not make public. Where they are missing, blocks are only run whole.
/// </summary>
/// <param name="stopsOnErrors">Makes errors in the script terminating, as $ErrorActionPreference = 'Stop' does.</param>
internal sealed class UserScript(PSCmdlet caller, bool stopsOnErrors)
{
    private const string ByCommand =
        @"Microsoft.PowerShell.Core\ForEach-Object $args[1] -WhatIf:$false -Confirm:$false -InputObject $args[2]";
    private static readonly PropertyInfo? Scope = Find("SessionStateInternal");
    private static readonly PropertyInfo? LanguageMode = Find("LanguageMode");

    private delegate Collection<PSObject> Runner(object?[] notes, PSObject? item);

    public static bool CanMakePieces => PrivateMembers.AreUsed && Scope is not null && LanguageMode is not null;

    public bool StopsOnErrors => stopsOnErrors;

    /// <summary>$Error, newest first.</summary>
    public IList? Errors => caller.GetVariableValue("global:Error") as IList;

    public static bool HasFullLanguage(ScriptBlock block) =>
        CanMakePieces && LanguageMode!.GetValue(block) is null or PSLanguageMode.FullLanguage;

    public static bool IsScriptError(Exception error) => error is RuntimeException and not PipelineStoppedException;

    public static EngineException Failure(ErrorKind kind, string what, Exception error) => new(kind, $"{what}: {error.Message}", error);

    /// <summary>What a piece writes, with $_ set: null, one value or an array. Any error in it ends it.</summary>
    public static object? Run(ScriptBlock piece, object? current, IEnumerable<KeyValuePair<string, object?>>? variables = null)
    {
        List<PSVariable> defined = [new("_", current)];
        foreach (KeyValuePair<string, object?> variable in variables ?? [])
            defined.Add(new(variable.Key, variable.Value));
        return Unwrap([.. Call((notes, _) => piece.InvokeWithContext(null, defined, [notes]), null)]);
    }

    /// <summary>The value of an <see cref="Expression"/>, in an array of one.</summary>
    public static object?[] Evaluate(ScriptBlock expression, object? current, IEnumerable<KeyValuePair<string, object?>>? variables) =>
        (object?[])((PSObject)Run(expression, current, variables)!).BaseObject;

    public BlockScope ScopeOf(ScriptBlock block) =>
        new(CanMakePieces ? Scope!.GetValue(block) ?? PrivateMembers.Get(caller.SessionState, "Internal") : null);

    public ScriptBlock Expression(ScriptBlock whole, string text) => Piece(whole, $",(,({text}\n))");

    public ScriptBlock Piece(ScriptBlock whole, string text) => Copy(whole, Guarded(text));

    /// <summary>A block with the scope and language mode of another.</summary>
    /// <param name="text">Taken from the block's own source, never from data.</param>
    /// <param name="keepsScope">False for a copy that runs where it is called.</param>
    public static ScriptBlock Copy(ScriptBlock whole, string text, bool keepsScope = true)
    {
        var piece = ScriptBlock.Create(text);
        if (!CanMakePieces)
            return piece;
        if (keepsScope)
            Scope!.SetValue(piece, Scope.GetValue(whole));
        LanguageMode!.SetValue(piece, LanguageMode.GetValue(whole));
        return piece;
    }

    /// <summary>A piece runs in a scope of its own, from which such a variable cannot be seen.</summary>
    public bool IsPrivate(VariablePath variable) =>
        variable.IsPrivate
        || variable.IsLocal
        || (
            variable.IsUnqualified
            && caller.SessionState.PSVariable.Get(variable.UserPath)?.Options.HasFlag(ScopedItemOptions.Private) == true
        );

    /// <summary>Runs a whole block on each item given, in its author's scope, as Where-Object and ForEach-Object do.</summary>
    /// <param name="inNewScope">Gives each item a scope of its own below that, as Select-Object, Sort-Object and Group-Object do.</param>
    public Func<PSObject, object?> ForEach(ScriptBlock block, bool inNewScope = false)
    {
        if (block.Ast is ScriptBlockAst { EndBlock.Unnamed: true } && Direct(block) is { } direct)
            return item => direct.Run(item, inNewScope, []);

        Func<PSObject, IList<PSObject>> run = OutputForEach(block, inNewScope);
        return item => Unwrap([.. run(item)]);
    }

    /// <summary>Runs a piece of a block on each item given, in a scope of its own that has some variables more.</summary>
    public Func<PSObject, object?> PieceForEach(ScriptBlock whole, string text, Dictionary<string, object?> variables)
    {
        string assignments = string.Concat(variables.Keys.Select((name, i) => $"${name} = $args[{i}]; "));
        object?[] values = [.. variables.Values];
        if (Direct(Copy(whole, assignments + text)) is { } direct)
            return item => direct.Run(item, inNewScope: true, values);

        ScriptBlock piece = Piece(whole, text);
        return item => Run(piece, item, variables);
    }

    public Func<PSObject, IList<PSObject>> OutputForEach(ScriptBlock block, bool inNewScope = false)
    {
        Runner runner = CanDotSource(block) ? AsPiece(block, "$_ = $args[2]; . $args[1]", inNewScope) : ByForEach(block, inNewScope);
        return item => Call(runner, item);
    }

    /// <summary>Runs a whole block in its author's scope.</summary>
    public Collection<PSObject> Once(ScriptBlock block) =>
        Call(ByForEach(block, inNewScope: false), caller.GetVariableValue("_") is { } current ? PSObject.AsPSObject(current) : null);

    private static Collection<PSObject> Call(Runner runner, PSObject? item)
    {
        // The script notes here the error that ended it, the preference that it has to restore, and output that it holds back.
        object?[] notes = new object?[3];
        Collection<PSObject> output = runner(notes, item);
        return notes[0] is { } caught && PSObject.AsPSObject(caught).BaseObject is ErrorRecord error
            ? throw new RuntimeException(error.ToString(), error.Exception, error)
            : output;
    }

    /// <summary>Output as an assignment would take it: null, one value or an array.</summary>
    public static object? Unwrap(object?[] output) => output.Length > 1 ? output : output.FirstOrDefault();

    private static PropertyInfo? Find(string name) =>
        typeof(ScriptBlock).GetProperty(name, PrivateMembers.Hidden) is { CanRead: true, CanWrite: true } property ? property : null;

    /// <summary>Null also where the command is to collect or hide what the block reports, which a direct call would go past.</summary>
    private DirectCall? Direct(ScriptBlock block)
    {
        Dictionary<string, object> given = caller.MyInvocation.BoundParameters;
        bool redirects =
            given.Keys.Any(name => name.EndsWith("Variable", StringComparison.Ordinal))
            || (!stopsOnErrors && given.ContainsKey("ErrorAction"));
        return redirects && block.Ast.Find(node => node is CommandAst, searchNestedScriptBlocks: true) is not null
            ? null
            : DirectCall.Of(block, caller, ScopeOf(block), stopsOnErrors);
    }

    // Outside a try, PowerShell goes on after a failed statement, and under SilentlyContinue even after a throw.
    private string Guarded(string text)
    {
        const string Catch = "catch { $args[0][0] = $_; throw }";
        return stopsOnErrors
            ? "$args[0][1] = $ErrorActionPreference; try { $ErrorActionPreference = 'Stop'; "
                + $"{text}\n}} {Catch} finally {{ $ErrorActionPreference = $args[0][1] }}"
            : $"try {{ {text}\n}} {Catch}";
    }

    /// <summary>That is over twice as fast as ForEach-Object, but binds parameters anew and sends errors past any redirection.</summary>
    private bool CanDotSource(ScriptBlock block) =>
        CanMakePieces
        && block.Ast is ScriptBlockAst { ParamBlock: null, EndBlock.Unnamed: true }
        && block.Ast.Find(
            node =>
                node is VariableExpressionAst variable ? IsBoundAnew(variable.VariablePath.UserPath) : node is CommandAst && !stopsOnErrors,
            searchNestedScriptBlocks: true
        )
            is null;

    private static bool IsBoundAnew(string variable) => variable.ToUpperInvariant() is "PSBOUNDPARAMETERS" or "MYINVOCATION" or "INPUT";

    private Runner AsPiece(ScriptBlock block, string text, bool inNewScope)
    {
        ScriptBlock piece = Piece(block, text);
        return (notes, item) => caller.InvokeCommand.InvokeScript(inNewScope, piece, null, notes, block, item);
    }

    // Only a piece can set the preference in the block's scope, and only text can be run with the command's error stream.
    private Runner ByForEach(ScriptBlock block, bool inNewScope)
    {
        if (stopsOnErrors)
            return AsPiece(block, ByCommand, inNewScope);

        // Joined to the command's output too, or -ErrorVariable would miss the errors. The output itself is held back.
        string text = Guarded($"$args[0][2] = @({ByCommand})");
        return (notes, item) =>
        {
            caller.InvokeCommand.InvokeScript(
                text,
                inNewScope,
                PipelineResultTypes.Output | PipelineResultTypes.Error,
                null,
                notes,
                block,
                item
            );
            return [.. ((object?[]?)notes[2] ?? []).Select(value => value is null ? null! : PSObject.AsPSObject(value))];
        };
    }
}
