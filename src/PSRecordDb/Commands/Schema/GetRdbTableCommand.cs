using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Get, "RdbTable")]
[OutputType(typeof(RdbTableInfo))]
public sealed class GetRdbTableCommand : DatabaseCommand
{
    [Parameter(Position = 0)]
    [Alias("Table")]
    [SupportsWildcards]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(TableCompleter))]
    public string[]? Name { get; set; }

    [Parameter]
    public SwitchParameter System { get; set; }

    private protected override void Run()
    {
        // As with Get-Item, one table that is missing or damaged does not hide the others.
        List<ErrorRecord> errors = [];
        WriteObject(Db.Read(session => Describe(session, errors)), enumerateCollection: true);
        errors.ForEach(WriteError);
    }

    private List<TableSchema> List(ISchemas schemas) =>
        [.. (System ? schemas.Tables : schemas.UserTables()).OrderBy(table => table.Name, StringComparer.OrdinalIgnoreCase)];

    private List<RdbTableInfo> Describe(ISession session, List<ErrorRecord> errors)
    {
        ISchemas schemas = session.Schemas;
        List<TableSchema> chosen = Name is null ? List(schemas) : [];
        foreach (string name in Name ?? [])
        {
            if (schemas.Find(name) is { } exact)
                chosen.Add(exact);
            else if (Wildcards.IsPattern(name) && !ServerAddress.IsOne(name))
                chosen.AddRange(Wildcards.Select(List(schemas), table => table.Name, name));
            else
                errors.Add(RdbException.ToRecord(schemas.NoSuchTable(name), name));
        }

        List<RdbTableInfo> tables = [];
        foreach (TableSchema schema in chosen.Distinct())
        {
            try
            {
                tables.Add(new(Db.Handle, session.Open(schema)));
            }
            catch (EngineException error) when (chosen.Count > 1)
            {
                errors.Add(RdbException.ToRecord(error, schema.Name));
            }
        }

        return tables;
    }
}
