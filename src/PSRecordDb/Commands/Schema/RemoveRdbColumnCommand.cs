using System.Management.Automation;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Remove, "RdbColumn", SupportsShouldProcess = true, ConfirmImpact = ConfirmImpact.High)]
[OutputType(typeof(RdbTableInfo))]
public sealed class RemoveRdbColumnCommand : SchemaCommand
{
    [Parameter(Mandatory = true, Position = 1)]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public string[] Name { get; set; } = [];

    [Parameter]
    public SwitchParameter IfExists { get; set; }

    private protected override void Run() => Alter($"Remove column '{string.Join("', '", Name)}' and its values", Change);

    private TableSchema Change(IWriteSession session, TableSchema schema) =>
        Name.Where(name => !IfExists || schema.Find(name) >= 0).Aggregate(schema, session.DropColumn);
}
