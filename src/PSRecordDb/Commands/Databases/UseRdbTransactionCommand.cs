using System.Collections.ObjectModel;
using System.Management.Automation;
using PSRecordDb.Engine.History;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsOther.Use, "RdbTransaction")]
[OutputType(typeof(object))]
public sealed class UseRdbTransactionCommand : DatabaseCommand
{
    [Parameter(Mandatory = true, Position = 0)]
    public ScriptBlock ScriptBlock { get; set; } = null!;

    [Parameter]
    public SwitchParameter Create { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Comment { get; set; }

    private protected override void Run()
    {
        foreach (PSObject item in Db.InTransaction(RunBlock, Create))
            WriteObject(item);
    }

    private Collection<PSObject> RunBlock(RecordingSession session)
    {
        session.Comment = Comment;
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
