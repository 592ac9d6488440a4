using System.Management.Automation;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Remove, "RdbColumn", SupportsShouldProcess = true, ConfirmImpact = ConfirmImpact.High)]
[OutputType(typeof(RdbTableInfo))]
public sealed class RemoveRdbColumnCommand : SchemaCommand
{
    [Parameter(Mandatory = true, Position = 1)]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public string[] Name { get; set; } = [];

    private protected override string Action => $"Remove column '{string.Join("', '", Name)}' and its values";

    private protected override TableSchema Change(WriteSession session, TableSchema schema) => Name.Aggregate(schema, session.DropColumn);
}
