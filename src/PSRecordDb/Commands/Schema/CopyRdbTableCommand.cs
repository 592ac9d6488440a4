using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Copy, "RdbTable", SupportsShouldProcess = true)]
[OutputType(typeof(RdbTableInfo))]
public sealed class CopyRdbTableCommand : DatabaseCommand
{
    private readonly List<string> _piped = [];

    [Parameter(Position = 0)]
    [Alias("Table")]
    [SupportsWildcards]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(TableCompleter))]
    public string[]? Name { get; set; }

    [Parameter(Mandatory = true)]
    [ValidateNotNullOrEmpty]
    public object Destination { get; set; } = "";

    [Parameter(ValueFromPipeline = true)]
    public RdbTableInfo? InputObject { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected override void Begin() => TakePipedInputIf(Name is null && !WasGiven(nameof(InputObject)));

    private protected override void Process()
    {
        if (InputObject is null)
            return;
        Db.RequireOneSource(InputObject.Source, null);
        _piped.Add(InputObject.Name);
    }

    private protected override void Run()
    {
        if (MyInvocation.ExpectingInput && _piped.Count == 0)
            return;
        var target = new Connection(this, Destination);
        if (target.Handle.IsSameAs(Db.Handle))
            throw new EngineException(ErrorKind.InvalidValue, "-Destination must be another database.")
            {
                Remedy = "Within one, pipe Get-RdbRecord to Add-RdbRecord -Create.",
            };
        List<string> names = Db.Read(Choose);
        if (
            !target.ShouldChange(
                $"{Wording.Count(names.Count, "table")}",
                $"Copy {string.Join(", ", names.Select(Wording.Quote))} from '{Db.Handle}'"
            )
        )
            return;

        Db.Read(source => target.Write(session => Copy(source, names, session), create: true));
        if (PassThru)
            WriteObject(names.ConvertAll(target.Describe), enumerateCollection: true);
    }

    private List<string> Choose(ISession session)
    {
        List<TableSchema> all = [.. session.Schemas.UserTables()];
        IEnumerable<TableSchema> chosen =
            Name is null && _piped.Count == 0 ? all : (Name ?? []).SelectMany(Matching).Concat(_piped.Select(session.RequireUserTable));
        return [.. chosen.Select(table => table.Name).Distinct()];

        List<TableSchema> Matching(string name) =>
            Wildcards.Select(all, table => table.Name, name) is { Count: > 0 } found ? found : [session.RequireUserTable(name)];
    }

    private List<TableSchema> Copy(ISession source, List<string> names, IWriteSession target)
    {
        List<TableSchema> tables = names.ConvertAll(source.RequireUserTable);
        foreach (TableSchema table in tables.Where(table => table.Definition.Role == TableRole.Tracked))
            WriteWarning($"The history of table '{table.Name}' is not copied. Enable-RdbHistory starts one for the copy.");
        Db.ShowProgress(source, "Copying");
        return TableCopier.Copy(source, tables, target);
    }
}
