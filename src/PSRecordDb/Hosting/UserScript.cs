using System.Collections.ObjectModel;
using System.Management.Automation;
using System.Reflection;
using PSRecordDb.Engine;

namespace PSRecordDb.Hosting;

/// <summary>
/// Runs a user's script block, or a piece of one. A piece must see the variables and keep the language mode of its block,
/// which takes two members that PowerShell does not make public. Where they are missing, blocks are only run whole.
/// </summary>
internal static class UserScript
{
    private static readonly PropertyInfo? Scope = Find("SessionStateInternal"), LanguageMode = Find("LanguageMode");

    public static bool CanMakePieces { get; set; } = Scope is not null && LanguageMode is not null;

    /// <param name="text">Taken from the block's own source, never from data.</param>
    public static ScriptBlock Piece(ScriptBlock whole, string text)
    {
        var piece = ScriptBlock.Create(text);
        Scope!.SetValue(piece, Scope.GetValue(whole));
        LanguageMode!.SetValue(piece, LanguageMode.GetValue(whole));
        return piece;
    }

    /// <summary>What the block writes, with $_ set: null, one value or an array. Any error in it ends it.</summary>
    public static object? Run(ScriptBlock block, object? current, IEnumerable<KeyValuePair<string, object?>>? variables = null)
    {
        List<PSVariable> defined = [new("_", current)];
        foreach (KeyValuePair<string, object?> variable in variables ?? []) defined.Add(new(variable.Key, variable.Value));
        Collection<PSObject> output = block.InvokeWithContext(null, defined);
        return output.Count == 0 ? null : output.Count == 1 ? output[0] : output.ToArray<object?>();
    }

    /// <summary>Dot-sources a block. Outside a try, PowerShell would go on to the next statement after a command has failed.</summary>
    public static Collection<PSObject> RunInCallersScope(PSCmdlet command, ScriptBlock block)
    {
        const string Guarded = "try { . $args[0] } catch { throw }";
        return command.InvokeCommand.InvokeScript(false, CanMakePieces ? Piece(block, Guarded) : ScriptBlock.Create(Guarded), null, block);
    }

    public static bool IsScriptError(Exception error) => error is RuntimeException and not PipelineStoppedException;

    public static EngineException Failure(ErrorKind kind, string what, Exception error) => new(kind, $"{what}: {error.Message}", error);

    private static PropertyInfo? Find(string name) => typeof(ScriptBlock).GetProperty(name, BindingFlags.Instance | BindingFlags.NonPublic) is { CanRead: true, CanWrite: true } property ? property : null;
}
