using System.Management.Automation;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Queries;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsData.Compare, "RdbRecord", DefaultParameterSetName = PipedSet)]
[OutputType(typeof(RdbChange))]
public sealed class CompareRdbRecordCommand : DiffCommand
{
    private protected override void Run()
    {
        RowSource input = OpenInput();
        InputComparison comparison = Db.Read(session => new InputComparison(
            this,
            session.Open(Table),
            input,
            inference: null,
            isForSync: false
        ));
        comparison.WriteChanges(stored: null, includeMissing: true);
    }
}
