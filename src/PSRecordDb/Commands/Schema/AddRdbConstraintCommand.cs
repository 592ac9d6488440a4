using System.Management.Automation;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Filters;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Add, "RdbConstraint", SupportsShouldProcess = true)]
[OutputType(typeof(RdbTableInfo))]
public sealed class AddRdbConstraintCommand : SchemaCommand
{
    [Parameter(Position = 1)]
    [ValidateNotNullOrEmpty]
    public string? Name { get; set; }

    [Parameter(Mandatory = true, ParameterSetName = nameof(PrimaryKey))]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public string[] PrimaryKey { get; set; } = [];

    [Parameter(Mandatory = true, ParameterSetName = nameof(UniqueKey))]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public string[] UniqueKey { get; set; } = [];

    [Parameter(Mandatory = true, ParameterSetName = nameof(Check))]
    public ScriptBlock? Check { get; set; }

    [Parameter(Mandatory = true, ParameterSetName = nameof(ForeignKey))]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public string[] ForeignKey { get; set; } = [];

    [Parameter(Mandatory = true, ParameterSetName = nameof(ForeignKey))]
    [ArgumentCompleter(typeof(TableCompleter))]
    public string References { get; set; } = "";

    [Parameter(ParameterSetName = nameof(ForeignKey))]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public string[]? ReferencedColumn { get; set; }

    [Parameter(ParameterSetName = nameof(ForeignKey))]
    [ValidateSet("Restrict", "Cascade", "SetNull")]
    public string OnDelete { get; set; } = "Restrict";

    [Parameter]
    public SwitchParameter IfNotExists { get; set; }

    private protected override void Run() => Alter($"Add {ParameterSetName} constraint", Change);

    private TableSchema Change(IWriteSession session, TableSchema schema) =>
        ParameterSetName switch
        {
            nameof(PrimaryKey) => session.AddIndex(schema, IndexKind.PrimaryKey, PrimaryKey, Name, IfNotExists),
            nameof(UniqueKey) => session.AddIndex(schema, IndexKind.UniqueKey, UniqueKey, Name, IfNotExists),
            nameof(Check) => session.AddCheck(
                schema,
                WhereArgument.ReadCheck(StrictScripts, Check!, Db.ShapeOf(session, schema), WriteWarning),
                Name,
                IfNotExists
            ),
            _ => session.AddForeignKey(
                schema,
                ForeignKey,
                session.RequireUserTable(References),
                ReferencedColumn,
                (DeleteRule)Enum.Parse(typeof(DeleteRule), OnDelete, ignoreCase: true),
                Name,
                IfNotExists
            ),
        };
}
