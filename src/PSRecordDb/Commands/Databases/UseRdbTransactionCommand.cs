using System.Collections.ObjectModel;
using System.Management.Automation;
using PSRecordDb.Engine.History;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsOther.Use, "RdbTransaction", SupportsShouldProcess = true)]
[OutputType(typeof(object))]
public sealed class UseRdbTransactionCommand : DatabaseCommand
{
    [Parameter(Mandatory = true, Position = 0)]
    public ScriptBlock ScriptBlock { get; set; } = null!;

    [Parameter]
    [Alias("C")]
    public SwitchParameter Create { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Comment { get; set; }

    private protected override void Run()
    {
        // Otherwise the commands in the block ask for themselves.
        if (WasGiven("Confirm") && !IsWhatIf && !ShouldProcess(Db.Handle.ToString(), "Run a transaction"))
            return;
        foreach (PSObject item in Db.InTransaction(RunBlock, Create, IsWhatIf))
            WriteObject(item);
    }

    private Collection<PSObject> RunBlock(RecordingSession session)
    {
        session.Comment = Comment;
        using IDisposable? whatIf = WasGiven("WhatIf")
            ? new Preference(Scripts.ScopeOf(ScriptBlock).Variables ?? SessionState.PSVariable, "WhatIfPreference", IsWhatIf)
            : null;
        try
        {
            return Scripts.Once(ScriptBlock);
        }
        catch (LoopFlowException)
        {
            WriteWarning(
                "The transaction was rolled back, because break or continue left its block. To end it early and commit, use return."
            );
            throw;
        }
    }
}
