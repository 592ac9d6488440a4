using System.Globalization;
using System.Management.Automation;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Set, "RdbColumn", SupportsShouldProcess = true)]
[OutputType(typeof(RdbTableInfo))]
public sealed class SetRdbColumnCommand : SchemaCommand
{
    [Parameter(Mandatory = true, Position = 1)]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public string Name { get; set; } = "";

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? NewName { get; set; }

    [Parameter]
    [ValidateNotNull]
    [ArgumentCompleter(typeof(TypeCompleter))]
    public object? Type { get; set; }

    [Parameter]
    public SwitchParameter NotNull { get; set; }

    [Parameter]
    public SwitchParameter CaseSensitive { get; set; }

    [Parameter]
    public object? Default { get; set; }

    [Parameter]
    [Alias("C")]
    [ValidateNotNull]
    [ArgumentCompleter(typeof(CultureCompleter))]
    public CultureInfo? Culture { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string[]? DateFormat { get; set; }

    [Parameter]
    public string[]? NullValue { get; set; }

    private protected override void Run() => Alter($"Change column '{Name}'", Change);

    private TableSchema Change(IWriteSession session, TableSchema schema)
    {
        Column old = schema.Columns[schema.Require(Name)];
        TextConventions conventions = ColumnArguments.Conventions(Culture, DateFormat, NullValue);
        object? value = old.DefaultValue;
        if (WasGiven(nameof(Default)))
            value = ColumnArguments.DefaultOf(Default);
        if (WasGiven(nameof(NotNull)) && !NotNull && (old.Identity || schema.PrimaryKey?.Uses(old.Id) == true))
            WriteWarning(
                $"{ColumnEditor.Describe(schema, old)} still cannot be null, since it is "
                    + $"{(old.Identity ? "an identity column" : "in the primary key")}."
            );
        Column changed = (Type is null ? old : old.WithChosenType(ColumnArguments.TypeOf(Type))) with
        {
            Name = NewName ?? old.Name,
            NotNull = WasGiven(nameof(NotNull)) ? NotNull : old.NotNull,
            CaseSensitive = WasGiven(nameof(CaseSensitive)) ? CaseSensitive : old.CaseSensitive,
        };
        return session.ChangeColumn(schema, changed.WithDefault(value, conventions), conventions, Warnings);
    }
}
