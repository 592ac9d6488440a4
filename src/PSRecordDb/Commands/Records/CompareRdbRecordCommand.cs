using System.Management.Automation;
using PSRecordDb.Engine.Input;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsData.Compare, "RdbRecord", DefaultParameterSetName = PipedSet)]
[OutputType(typeof(RdbChange))]
public sealed class CompareRdbRecordCommand : DiffCommand
{
    private protected override void Run()
    {
        RowSource input = OpenInput();
        WriteChanges(
            Read(session => Compare(session, session.Schemas.Require(Table), input, null, forApplying: false)),
            null,
            includeMissing: true
        );
    }
}
