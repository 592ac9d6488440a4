using System.Collections;
using System.Management.Automation;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.New, "RdbTable", SupportsShouldProcess = true)]
[OutputType(typeof(RdbTableInfo))]
public sealed class NewRdbTableCommand : DatabaseCommand
{
    [Parameter(Mandatory = true, Position = 0)]
    [Alias("Table")]
    public string Name { get; set; } = "";

    [Parameter(Mandatory = true, Position = 1)]
    public IDictionary Column { get; set; } = null!;

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string[]? PrimaryKey { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string[] Unique { get; set; } = [];

    [Parameter]
    public SwitchParameter IfNotExists { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected override object? Subject => Name;

    private protected override void Run()
    {
        List<Column> columns = [];
        HashSet<string> unique = new(Unique, CaseFold.Names);
        foreach (DictionaryEntry entry in Column)
        {
            columns.Add(ColumnArguments.Define(LanguagePrimitives.ConvertTo<string>(entry.Key), entry.Value, out bool isUnique));
            if (isUnique)
                unique.Add(columns[^1].Name);
        }

        // A plain hashtable lists its keys in another order in every process.
        if (Column is Hashtable)
            columns = [.. columns.OrderBy(column => column.Name, StringComparer.OrdinalIgnoreCase)];
        Names.RequireColumns(columns, Names.Require(Name, "table"));
        if (!Db.ShouldChange($"table '{Name}'", "Create table"))
            return;
        Db.Alter(
            session =>
                IfNotExists && session.Schemas.Find(Name) is { Definition.IsSystem: false } existing
                    ? existing
                    : session.CreateTable(Name, columns, PrimaryKey, unique),
            create: true
        );
        if (PassThru)
            WriteObject(Db.Describe(Name));
    }
}
