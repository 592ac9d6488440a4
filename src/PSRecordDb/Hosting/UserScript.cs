using System.Collections.ObjectModel;
using System.Management.Automation;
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
    private static readonly PropertyInfo? Scope = Find("SessionStateInternal"), LanguageMode = Find("LanguageMode");

    public static bool CanMakePieces { get; set; } = Scope is not null && LanguageMode is not null;

    /// <param name="text">Taken from the block's own source, never from data.</param>
    public ScriptBlock Piece(ScriptBlock whole, string text)
    {
        // Outside a try, PowerShell goes on after a failed statement, and under SilentlyContinue even after a throw.
        const string Catch = "catch { $args[0][0] = $_; throw }";
        var piece = ScriptBlock.Create(stopsOnErrors
            ? $"$args[0][1] = $ErrorActionPreference; try {{ $ErrorActionPreference = 'Stop'; {text}\n}} {Catch} finally {{ $ErrorActionPreference = $args[0][1] }}"
            : $"try {{ {text}\n}} {Catch}");
        if (!CanMakePieces) return piece;
        Scope!.SetValue(piece, Scope.GetValue(whole));
        LanguageMode!.SetValue(piece, LanguageMode.GetValue(whole));
        return piece;
    }

    /// <summary>What a piece writes, with $_ set: null, one value or an array. Any error in it ends it.</summary>
    public static object? Run(ScriptBlock piece, object? current, IEnumerable<KeyValuePair<string, object?>>? variables = null)
    {
        List<PSVariable> defined = [new("_", current)];
        foreach (KeyValuePair<string, object?> variable in variables ?? []) defined.Add(new(variable.Key, variable.Value));
        object?[] notes = NewNotes();
        return Result(piece.InvokeWithContext(null, defined, [notes]), notes);
    }

    /// <summary>Runs a whole block on each item given, in its author's scope, as Where-Object and ForEach-Object do.</summary>
    public Func<PSObject, object?> ForEach(ScriptBlock block)
    {
        // Only a piece shares the block's scope, and so can hand it $_ without the cost of a command.
        ScriptBlock runner = Piece(block, CanMakePieces ? "$_ = $args[2]; . $args[1]" : @"Microsoft.PowerShell.Core\ForEach-Object $args[1] -InputObject $args[2] -WhatIf:$false -Confirm:$false");
        return item =>
        {
            object?[] notes = NewNotes();
            return Result(caller.InvokeCommand.InvokeScript(false, runner, null, notes, block, item), notes);
        };
    }

    public Collection<PSObject> DotSource(ScriptBlock block)
    {
        object?[] notes = NewNotes();
        Collection<PSObject> output = caller.InvokeCommand.InvokeScript(false, Piece(block, ". $args[1]"), null, notes, block);
        Rethrow(notes);
        return output;
    }

    public static bool IsScriptError(Exception error) => error is RuntimeException and not PipelineStoppedException;

    public static EngineException Failure(ErrorKind kind, string what, Exception error) => new(kind, $"{what}: {error.Message}", error);

    /// <summary>A piece's first argument, where it puts the error that ended it, and the preference that it has to restore.</summary>
    private static object?[] NewNotes() => [null, null];

    private static object? Result(Collection<PSObject> output, object?[] notes)
    {
        Rethrow(notes);
        return output.Count == 0 ? null : output.Count == 1 ? output[0] : output.ToArray<object?>();
    }

    private static void Rethrow(object?[] notes)
    {
        if (notes[0] is { } caught && PSObject.AsPSObject(caught).BaseObject is ErrorRecord error) throw new RuntimeException(error.ToString(), error.Exception, error);
    }

    private static PropertyInfo? Find(string name) => typeof(ScriptBlock).GetProperty(name, BindingFlags.Instance | BindingFlags.NonPublic) is { CanRead: true, CanWrite: true } property ? property : null;
}
