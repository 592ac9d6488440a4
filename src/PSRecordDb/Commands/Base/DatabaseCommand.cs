using System.Management.Automation;

namespace PSRecordDb.Commands;

/// <summary>A command on one database.</summary>
public abstract class DatabaseCommand : RdbCommand
{
    private protected DatabaseCommand() { }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public virtual object? Database { get; set; }

    internal Connection Db => field ??= new(this, Database);
}
