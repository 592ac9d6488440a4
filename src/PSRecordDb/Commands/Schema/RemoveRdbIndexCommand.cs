using System.Management.Automation;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Remove, "RdbIndex", SupportsShouldProcess = true)]
[OutputType(typeof(RdbTableInfo))]
public sealed class RemoveRdbIndexCommand : SchemaCommand
{
    [Parameter(Mandatory = true, Position = 1)]
    [ArgumentCompleter(typeof(IndexCompleter))]
    public string Name { get; set; } = "";

    private protected override string Action => $"Remove index '{Name}'";

    private protected override TableSchema Change(WriteSession session, TableSchema schema) =>
        session.RemoveIndexOrConstraint(schema, Name, isConstraint: false);
}
