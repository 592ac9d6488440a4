using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;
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

    [Parameter]
    public SwitchParameter IfNotExists { get; set; }

    private protected override void Run() => Alter($"Add column '{Name}'", Change);

    private static string Describe(Column column) =>
        string.Concat(
            column.Type.Name,
            column.NotNull ? " -NotNull" : "",
            column.CaseSensitive ? " -CaseSensitive" : "",
            column.Default is null ? "" : $" -Default {ValueText.Show(column.DefaultValue)}"
        );

    private TableSchema Change(IWriteSession session, TableSchema schema)
    {
        Column wanted = ColumnArguments.Chosen(Name, Type) with { NotNull = NotNull, CaseSensitive = CaseSensitive };
        wanted = wanted.WithDefault(ColumnArguments.DefaultOf(Default));
        if (!IfNotExists || schema.Find(Name) < 0)
            return session.AddColumn(schema, wanted);
        Column existing = schema.Columns[schema.Find(Name)];
        if (Widening.CameFrom(existing, wanted.Type))
            wanted = (wanted with { Type = existing.Type }).WithDefault(wanted.DefaultValue);
        if (Describe(existing) == Describe(wanted) && ObjectEquality.AreEqual(existing.DefaultValue, wanted.DefaultValue))
            return schema;
        throw new EngineException(
            ErrorKind.InvalidSchema,
            $"{ColumnEditor.Describe(schema, existing)} exists as {Describe(existing)}, not as {Describe(wanted)}."
        )
        {
            Table = schema.Name,
            Column = existing.Name,
            Remedy = "Change it with Set-RdbColumn, or name it as it is.",
        };
    }
}
