using System.Management.Automation;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Remove, "RdbConstraint", SupportsShouldProcess = true)]
[OutputType(typeof(RdbTableInfo))]
public sealed class RemoveRdbConstraintCommand : SchemaCommand
{
    [Parameter(Mandatory = true, Position = 1)]
    [ArgumentCompleter(typeof(ConstraintCompleter))]
    public string Name { get; set; } = "";

    private protected override string Action => $"Remove constraint '{Name}'";

    private protected override TableSchema Change(WriteSession session, TableSchema schema) =>
        session.RemoveIndexOrConstraint(schema, Name, isConstraint: true);
}
