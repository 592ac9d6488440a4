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
                return session.FindProblems();
            });
        }
        catch (EngineException error) when (error.Kind == ErrorKind.DatabaseCorrupt)
        {
            return [ErrorText.Of(error.Fault)];
        }
    }
}
