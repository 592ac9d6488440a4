using System.Collections;
using System.Management.Automation;
using System.Text.RegularExpressions;

namespace PSRecordDb.Hosting;

/// <summary>Which of a command's arguments came from $PSDefaultParameterValues, and were not typed.</summary>
internal sealed class DefaultParameters
{
    private readonly string[] _bound = [];
    private readonly string[] _keys = [];
    private readonly IDictionary? _all;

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
        _all = all;
        _keys = [.. all.Keys.OfType<string>()];
    }

    public bool Gave(string parameter) => Array.IndexOf(_bound, parameter) >= 0;

    /// <summary>It came from an entry such as *:Force, which was probably written with other commands in mind.</summary>
    public bool GaveToAllCommands(string parameter) =>
        Gave(parameter) && !Array.Exists(_keys, key => WildcardPattern.Get($"*Rdb*:{parameter}", WildcardOptions.IgnoreCase).IsMatch(key));

    /// <summary>
    /// Takes entries such as *:ErrorAction out until the result is disposed. They would overrule $ErrorActionPreference in a block that
    /// decides what is written, where a list that cannot be read must not pass for an empty one. Null if there are none.
    /// </summary>
    public IDisposable? SuspendErrorActions()
    {
        string[] general = Array.FindAll(_keys, key => Regex.IsMatch(key, @"\*.*:\W*(ErrorAction|ea)\W*$", RegexOptions.IgnoreCase));
        return general.Length == 0 ? null : new Suspension(_all!, general);
    }

    private sealed class Suspension : IDisposable
    {
        private readonly IDictionary _all;
        private readonly DictionaryEntry[] _entries;

        public Suspension(IDictionary all, string[] keys)
        {
            _all = all;
            _entries = [.. keys.Where(all.Contains).Select(key => new DictionaryEntry(key, all[key]))];
            Array.ForEach(keys, all.Remove);
        }

        public void Dispose() => Array.ForEach(_entries, entry => _all[entry.Key] = entry.Value);
    }
}
