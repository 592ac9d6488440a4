using System.Management.Automation;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Remove, "RdbIndex", SupportsShouldProcess = true)]
[OutputType(typeof(RdbTableInfo))]
public sealed class RemoveRdbIndexCommand : SchemaCommand
{
    [Parameter(Mandatory = true, Position = 1)]
    [ArgumentCompleter(typeof(IndexCompleter))]
    public string Name { get; set; } = "";

    [Parameter]
    public SwitchParameter IfExists { get; set; }

    private protected override void Run() => Alter($"Remove index '{Name}'", Change);

    private TableSchema Change(IWriteSession session, TableSchema schema) =>
        IfExists && !schema.HasIndexOrConstraint(Name) ? schema : session.RemoveIndexOrConstraint(schema, Name, isConstraint: false);
}
