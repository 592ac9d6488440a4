using System.Management.Automation;
using System.Management.Automation.Language;

namespace PSRecordDb.Hosting;

/// <summary>
/// PowerShell asks a command's completers about whole arguments only. To complete inside one, the module stands in front of the
/// function TabExpansion2 while it is loaded, and passes on all that is not its own.
/// </summary>
internal static class TabExpansion
{
    private const string Name = "TabExpansion2";

    public static void Install()
    {
        List<Layer> layers = RunspaceState.Current.CompletionLayers;
        if (Replaceable() is not { } behind || layers.Exists(layer => layer.Front == behind))
            return;

        // A function of a module, or one with variables, would change which variables PowerShell's own completion sees.
        var front = ScriptBlock.Create($"& ([{typeof(ModuleStart)}]::{nameof(ModuleStart.GetCompleter)}({layers.Count}, $args)) @args");
        layers.Add(new(front, behind));
        Replace(front);
    }

    /// <summary>The layer is kept, since another module may have put itself in front and still call it.</summary>
    public static void Uninstall()
    {
        ScriptBlock? current = Replaceable();
        if (RunspaceState.Current.CompletionLayers.Find(layer => layer.Front == current) is { } ours)
            Replace(ours.Behind);
    }

    /// <summary>A block that gives our completions, or else the function that the module stands in front of.</summary>
    public static ScriptBlock CompleterFor(int layer, object[] arguments)
    {
        if (Complete(arguments) is not { } found)
            return RunspaceState.Current.CompletionLayers[layer].Behind;
        var closure = new PSModuleInfo(linkToGlobal: false);
        closure.SessionState.PSVariable.Set("found", found);
        return closure.NewBoundScriptBlock(ScriptBlock.Create("$found"));
    }

    /// <summary>Null if the function is missing or protected, or if the language mode would not let ours run.</summary>
    private static ScriptBlock? Replaceable()
    {
        SessionState session = new PSModuleInfo(linkToGlobal: true).SessionState;
        return
            session.LanguageMode == PSLanguageMode.FullLanguage
            && session.InvokeCommand.GetCommand(Name, CommandTypes.Function) is FunctionInfo function
            && (function.Options & (ScopedItemOptions.ReadOnly | ScopedItemOptions.Constant)) == 0
            ? function.ScriptBlock
            : null;
    }

    // Unlike the provider's Set, an assignment heeds neither -WhatIf nor -Confirm.
    private static void Replace(ScriptBlock block) => ScriptBlock.Create($"$function:global:{Name} = $args[0]").Invoke(block);

    /// <param name="arguments">A script and a column, or a syntax tree, its tokens and a position; perhaps with their names.</param>
    private static CommandCompletion? Complete(object[] arguments)
    {
        try
        {
            object?[] values = Array.ConvertAll(arguments, argument => argument is PSObject wrapper ? wrapper.BaseObject : argument);
            string? script =
                values.OfType<Ast>().FirstOrDefault()?.Extent.Text ?? values.OfType<string>().FirstOrDefault(text => text is not ['-', ..]);
            int? cursor = values.OfType<IScriptPosition>().FirstOrDefault()?.Offset ?? values.OfType<int>().Cast<int?>().FirstOrDefault();
            return script is null ? null : ColumnCompletion.At(script, cursor ?? script.Length);
        }
        catch (Exception)
        {
            // As with any completer, whatever goes wrong only means that there is nothing to offer.
            return null;
        }
    }

    internal sealed record Layer(ScriptBlock Front, ScriptBlock Behind);
}
