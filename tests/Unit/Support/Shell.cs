using System.Management.Automation;
using System.Management.Automation.Runspaces;
using System.Reflection;

namespace PSRecordDb.Tests.Support;

/// <summary>A runspace with the cmdlets in it. Any error is thrown.</summary>
internal sealed class Shell : IDisposable
{
    private readonly Runspace _runspace;

    /// <param name="more">Cmdlets of the test's own.</param>
    public Shell(params Type[] more)
    {
        var state = InitialSessionState.CreateDefault();
        foreach (Type type in typeof(RdbDatabase).Assembly.GetExportedTypes().Concat(more))
        {
            if (type.GetCustomAttribute<CmdletAttribute>() is { } cmdlet)
                state.Commands.Add(new SessionStateCmdletEntry($"{cmdlet.VerbName}-{cmdlet.NounName}", type, null));
        }

        _runspace = RunspaceFactory.CreateRunspace(state);
        _runspace.ThreadOptions = PSThreadOptions.UseCurrentThread;
        _runspace.Open();
        Run("$ErrorActionPreference = 'Stop'; $ConfirmPreference = 'None'; $PSDefaultParameterValues['*-Rdb*:Database'] = { $db }");
    }

    public List<string> Warnings { get; private set; } = [];

    /// <summary>Makes a database the one that commands use. The shell closes it.</summary>
    public Shell Use(IStore database)
    {
        CloseDatabase();
        Set("db", RdbDatabase.Over(database));
        return this;
    }

    public void CloseDatabase() => (_runspace.SessionStateProxy.GetVariable("db") as RdbDatabase)?.Dispose();

    public void Set(string variable, object value) => _runspace.SessionStateProxy.SetVariable(variable, value);

    public object[] Run(string script)
    {
        using var shell = PowerShell.Create(_runspace);
        object[] output =
        [
            .. shell.AddScript(script).Invoke().Select(item => item?.BaseObject is PSCustomObject ? item : item?.BaseObject),
        ];
        Warnings = [.. shell.Streams.Warning.Select(warning => warning.Message)];
        return shell.Streams.Error.Count == 0
            ? output
            : throw new RuntimeException(shell.Streams.Error[0].ToString(), null, shell.Streams.Error[0]);
    }

    /// <summary>The module's error that ends the script, or null if it succeeds.</summary>
    public RdbException ErrorOf(string script)
    {
        try
        {
            Run(script);
            return null;
        }
        catch (RuntimeException error) when (error.ErrorRecord.Exception is RdbException ours)
        {
            return ours;
        }
    }

    public void Dispose()
    {
        CloseDatabase();
        _runspace.Dispose();
    }
}
