using System.Management.Automation;

namespace PSRecordDb.Hosting;

/// <summary>A preference variable of the current scope, set until this is disposed.</summary>
internal sealed class Preference : IDisposable
{
    private readonly PSVariableIntrinsics _variables;
    private readonly string _name;
    private readonly object? _before;

    public Preference(PSVariableIntrinsics variables, string name, object value)
    {
        _variables = variables;
        _name = name;
        _before = variables.GetValue(name);
        variables.Set(name, value);
    }

    public void Dispose() => _variables.Set(_name, _before);
}
