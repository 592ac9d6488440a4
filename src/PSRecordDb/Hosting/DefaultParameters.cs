using System.Collections;
using System.Management.Automation;

namespace PSRecordDb.Hosting;

/// <summary>Which of a command's arguments came from $PSDefaultParameterValues, and were not typed.</summary>
internal sealed class DefaultParameters
{
    private readonly string[] _bound = [];
    private readonly string[] _keys = [];

    /// <summary>Only a private member of PowerShell tells. Without it, every argument counts as typed.</summary>
    /// <param name="command">Must be the command that is running.</param>
    public DefaultParameters(PSCmdlet command)
    {
        if (
            PSObject.AsPSObject(command.GetVariableValue("PSDefaultParameterValues") ?? "").BaseObject is not IDictionary { Count: > 0 } all
        )
            return;
        object? processor = PrivateMembers.Get(PrivateMembers.Get(command, "Context"), "CurrentCommandProcessor");
        object? binder = PrivateMembers.Get(processor, "CmdletParameterBinderController");
        _bound = [.. PrivateMembers.Get(binder, "BoundDefaultParameters") as IEnumerable<string> ?? []];
        _keys = [.. all.Keys.OfType<string>()];
    }

    public bool Gave(string parameter) => Array.IndexOf(_bound, parameter) >= 0;

    /// <summary>It came from an entry such as *:Force, which was probably written with other commands in mind.</summary>
    public bool GaveToAllCommands(string parameter) =>
        Gave(parameter) && !Array.Exists(_keys, key => WildcardPattern.Get($"*Rdb*:{parameter}", WildcardOptions.IgnoreCase).IsMatch(key));
}
