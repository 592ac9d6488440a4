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
    private const string Front = "$found = $PSRecordDbComplete.Invoke($args); if ($found) { $found } else { & $PSRecordDbBehind @args }";

    public static void Install()
    {
        var closure = new PSModuleInfo(linkToGlobal: true);
        if (Current(closure.SessionState) is not { } behind || behind.ToString() == Front)
            return;
        closure.SessionState.PSVariable.Set("PSRecordDbBehind", behind);
        closure.SessionState.PSVariable.Set("PSRecordDbComplete", new Func<object[], CommandCompletion?>(Complete));
        Replace(closure.SessionState, closure.NewBoundScriptBlock(ScriptBlock.Create(Front)));
    }

    public static void Uninstall()
    {
        SessionState session = new PSModuleInfo(linkToGlobal: true).SessionState;
        if (
            Current(session) is { Module.SessionState: { } closure }
            && closure.PSVariable.GetValue("PSRecordDbBehind") is ScriptBlock behind
        )
            Replace(session, behind);
    }

    private static ScriptBlock? Current(SessionState session) =>
        (session.InvokeCommand.GetCommand(Name, CommandTypes.Function) as FunctionInfo)?.ScriptBlock;

    private static void Replace(SessionState session, ScriptBlock block) =>
        session.InvokeProvider.Item.Set($"Function:global:{Name}", block);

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
}
