using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Tables;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsDiagnostic.Test, "RdbDatabase")]
[OutputType(typeof(RdbTestResult))]
public sealed class TestRdbDatabaseCommand : DatabaseCommand
{
    [Parameter(Position = 0)]
    [Alias("Path")]
    [ValidateNotNullOrEmpty]
    public override object? Database { get; set; }

    private protected override void Run() => WriteObject(new RdbTestResult(Handle.ToString(), FindProblems()));

    private List<string> FindProblems()
    {
        try
        {
            return Read(session =>
            {
                ShowProgress(session, "Testing the database");
                return IntegrityCheck.Run(session);
            });
        }
        catch (EngineException error) when (error.Kind == ErrorKind.DatabaseCorrupt)
        {
            return [error.Message];
        }
    }
}
