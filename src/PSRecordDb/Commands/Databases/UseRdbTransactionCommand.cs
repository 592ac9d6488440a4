using System.Collections.ObjectModel;
using System.Management.Automation;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsOther.Use, "RdbTransaction")]
[OutputType(typeof(object))]
public sealed class UseRdbTransactionCommand : DatabaseCommand
{
    private OpenTransaction? _open;

    [Parameter(Mandatory = true, Position = 0)]
    public ScriptBlock ScriptBlock { get; set; } = null!;

    [Parameter]
    public SwitchParameter Create { get; set; }

    private protected override void Run()
    {
        RequireWritable();
        OpenTransaction? outer = RunspaceState.Current.InnermostOn(Connected);
        Collection<PSObject> output;
        try
        {
            output = outer is null ? RunAndCommit() : outer.Session.Transaction.Atomically(() => RunBlock(outer.Session));
        }
        catch
        {
            _open?.Undoers.ForEach(undo => undo());
            throw;
        }

        outer?.Undoers.AddRange(_open!.Undoers);
        foreach (PSObject item in output)
            WriteObject(item);
    }

    private Collection<PSObject> RunAndCommit()
    {
        using WriteSession session = Connected.BeginWrite(NewWaiter(), Create);
        Collection<PSObject> output = RunBlock(session);
        session.Commit();
        return output;
    }

    private Collection<PSObject> RunBlock(WriteSession session)
    {
        List<OpenTransaction> open = RunspaceState.Current.Transactions;
        open.Add(_open = new(Handle, Connected, session));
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
        finally
        {
            open.RemoveAt(open.Count - 1);
        }
    }
}
