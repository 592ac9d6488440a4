using System.Management.Automation;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.New, "RdbIndex", SupportsShouldProcess = true)]
[OutputType(typeof(RdbTableInfo))]
public sealed class NewRdbIndexCommand : SchemaCommand
{
    [Parameter(Mandatory = true, Position = 1)]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public string[] Column { get; set; } = [];

    [Parameter]
    public SwitchParameter Unique { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Name { get; set; }

    [Parameter]
    public SwitchParameter IfNotExists { get; set; }

    private protected override void Run() => Alter($"Create an index on {string.Join(", ", Column)}", Change);

    private TableSchema Change(IWriteSession session, TableSchema schema)
    {
        IndexColumn[] columns = KeyMaker.ColumnsNamed(schema, Column);
        bool exists = Array.Exists(
            schema.Definition.Indexes,
            index => (index.IsUnique || !Unique) && index.Columns.SequenceEqual(columns) && (Name is null || Names.Same(index.Name, Name))
        );
        return IfNotExists && exists ? schema : session.AddIndex(schema, Unique ? IndexKind.UniqueIndex : IndexKind.Index, Column, Name);
    }
}
