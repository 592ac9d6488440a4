using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.History;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsDiagnostic.Test, "RdbDatabase")]
[OutputType(typeof(RdbTestResult))]
public sealed class TestRdbDatabaseCommand : DatabaseCommand
{
    [Parameter(Position = 0)]
    [Alias("Path")]
    [ValidateNotNullOrEmpty]
    public override object? Database { get; set; }

    private protected override void Run() => WriteObject(new RdbTestResult(Db.Handle.ToString(), FindProblems()));

    private List<string> FindProblems()
    {
        try
        {
            return Db.Read(session =>
            {
                Db.ShowProgress(session, "Testing the database");
                List<string> problems = session.Upkeep.Check();
                return problems.Count > 0 ? problems : HistoryCheck.Run(session);
            });
        }
        catch (EngineException error) when (error.Kind == ErrorKind.DatabaseCorrupt)
        {
            return [ErrorText.Of(error.Fault)];
        }
    }
}
