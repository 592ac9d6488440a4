using System.Management.Automation;

namespace PSRecordDb.Hosting;

/// <summary>What a script block would see if it ran now, read without running anything, and so without leaving errors behind.</summary>
/// <param name="state">PowerShell's own session state for the block. Null if it cannot be had.</param>
internal sealed class BlockScope(object? state)
{
    /// <summary>Whether Set-StrictMode may make a missing property or item an error.</summary>
    public bool IsStrict
    {
        get
        {
            object? scope = PrivateMembers.Get(state, "CurrentScope");
            if (scope?.GetType().GetProperty("StrictModeVersion", PrivateMembers.Hidden) is not { } version)
                return true;

            object? outermost = PrivateMembers.Get(state, "ModuleScope");
            while (version.GetValue(scope) is null && scope != outermost && PrivateMembers.Get(scope, "Parent") is { } parent)
                scope = parent;
            return version.GetValue(scope) is Version { Major: >= 2 };
        }
    }

    /// <summary>Null if they cannot be had.</summary>
    public PSVariableIntrinsics? Variables => field ??= (PrivateMembers.Get(state, "PublicSessionState") as SessionState)?.PSVariable;

    /// <summary>Null if there is none, or it cannot be told.</summary>
    public PSVariable? Find(VariablePath path) => path.IsVariable && !path.IsDriveQualified ? Variables?.Get(path.UserPath) : null;
}
