using System.Management.Automation;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Filters;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

[Cmdlet(
    VerbsCommon.Remove,
    "RdbRecord",
    SupportsShouldProcess = true,
    ConfirmImpact = ConfirmImpact.Medium,
    DefaultParameterSetName = PipedSet
)]
[OutputType(typeof(RdbRecord))]
public sealed class RemoveRdbRecordCommand : ChangeCommand
{
    private protected override string Verb => "Remove";

    private protected override Rewrite Prepare(RecordShape shape, List<SetScript> scripts) => current => current.Record;

    private protected override void Apply(TableWriter writer, RecordStream planned)
    {
        while (planned.Next())
            writer.Remove(planned.Id, planned.Record);
    }
}
