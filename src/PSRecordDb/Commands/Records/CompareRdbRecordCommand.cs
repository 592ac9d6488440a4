using System.Management.Automation;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Stores;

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
            session,
            FittedTable.AsItIs(session.Schemas.Require(Table)),
            input,
            new(Table, Warnings)
        ));
        comparison.WriteChanges(stored: null, includeMissing: true);
    }
}
