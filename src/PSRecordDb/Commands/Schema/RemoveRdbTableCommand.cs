using System.Management.Automation;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Remove, "RdbTable", SupportsShouldProcess = true, ConfirmImpact = ConfirmImpact.High, DefaultParameterSetName = "Name")]
[OutputType(typeof(RdbTableInfo))]
public sealed class RemoveRdbTableCommand : DatabaseCommand
{
    private readonly List<string> _piped = [];

    [Parameter(Mandatory = true, Position = 0, ParameterSetName = "Name")]
    [Alias("Table")]
    [ArgumentCompleter(typeof(TableCompleter))]
    public string[] Name { get; set; } = [];

    [Parameter(Mandatory = true, ValueFromPipeline = true, ParameterSetName = "Piped")]
    public RdbTableInfo? InputObject { get; set; }

    [Parameter]
    public SwitchParameter IfExists { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected override void Begin() => TakePipedInputIf(!WasGiven(nameof(Name)));

    private protected override void Process()
    {
        if (InputObject is null)
            return;
        Db.RequireOneSource(InputObject.Source, null);
        _piped.Add(InputObject.Name);
    }

    private protected override void Run()
    {
        if (Name.Length + _piped.Count == 0)
            return;

        // The question is asked before the write lock is taken, so that it blocks nobody.
        List<string> names = Db.Read(session =>
            Name.Concat(_piped)
                .Where(name => !IfExists || session.Schemas.Find(name) is not null)
                .Select(name => session.RequireUserTable(name).Name)
                .Distinct()
                .ToList()
        );
        names.RemoveAll(name => !Db.ShouldChange($"table '{name}'", "Remove table and all its records"));
        if (names.Count == 0)
            return;
        List<RdbTableInfo> removed = Db.Alter(session =>
        {
            List<TableSchema> tables = names.ConvertAll(session.RequireUserTable);
            session.PrepareToAlter([.. tables]);
            List<RdbTableInfo> described = PassThru ? tables.ConvertAll(table => new RdbTableInfo(Db.Handle, session.Open(table))) : [];
            session.DropTables(tables);
            return described;
        });
        WriteObject(removed, enumerateCollection: true);
    }
}
