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
        InputComparison comparison = Db.Read(session => Compare(session, input));
        comparison.WriteErrors();
        comparison.WriteChanges(stored: null, includeMissing: true);
    }

    private InputComparison Compare(ISession session, RowSource input)
    {
        var table = FittedTable.AsItIs(session.Schemas.Require(Table));
        var comparison = new InputComparison(this, session, table, input, Options with { OnlyCompares = true });
        comparison.WarnOfDrift(session);
        return comparison;
    }
}
