using System.Management.Automation;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Text;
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
    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? MaxRemoved { get; set; }

    private PipedTargets Piped => field ??= new(this, TextConventions.None);

    private protected override void Process() => PropertyReader.ForEachRow(InputObject, Piped.Stage);

    private protected override void Run() => RecordChange.Remove(this, Piped, MaxRemoved is null ? null : RemovalLimit.Parse(MaxRemoved));
}
