using System.Management.Automation;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Add, "RdbColumn", SupportsShouldProcess = true)]
[OutputType(typeof(RdbTableInfo))]
public sealed class AddRdbColumnCommand : SchemaCommand
{
    [Parameter(Mandatory = true, Position = 1)]
    public string Name { get; set; } = "";

    [Parameter(Mandatory = true, Position = 2)]
    [ArgumentCompleter(typeof(TypeCompleter))]
    public object Type { get; set; } = "";

    [Parameter]
    public SwitchParameter NotNull { get; set; }

    [Parameter]
    public object? Default { get; set; }

    [Parameter]
    public SwitchParameter CaseSensitive { get; set; }

    private protected override void Run() => Alter($"Add column '{Name}'", Change);

    private TableSchema Change(IWriteSession session, TableSchema schema) =>
        session.AddColumn(
            schema,
            new Column(0, Name, ColumnArguments.TypeOf(Type)) { NotNull = NotNull, CaseSensitive = CaseSensitive }.WithDefault(
                ColumnArguments.DefaultOf(Default)
            )
        );
}
