using System.Collections;
using System.Globalization;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Hosting;

namespace PSRecordDb.Commands;

/// <summary>The parameters that Add-RdbRecord and Import-RdbCsv share.</summary>
public abstract class LoadCommand : RdbCommand, ITextArguments
{
    private protected LoadCommand() => Warmup.ForLoading();

    [Parameter]
    public SwitchParameter Create { get; set; }

    [Parameter]
    [Alias("Key")]
    [ValidateNotNullOrEmpty]
    public string[]? PrimaryKey { get; set; }

    [Parameter]
    public SwitchParameter AsText { get; set; }

    [Parameter]
    [Alias("Co", "Col", "Colu", "Colum", "Column")]
    [ValidateNotNull]
    public IDictionary? ColumnType { get; set; }

    [Parameter]
    public SwitchParameter AddColumn { get; set; }

    [Parameter]
    public SwitchParameter WidenColumn { get; set; }

    [Parameter]
    [ValidateNotNull]
    public IDictionary? ColumnMap { get; set; }

    [Parameter]
    [ValidateSet("Error", "Skip", "Update")]
    public string OnConflict { get; set; } = "Error";

    [Parameter]
    public SwitchParameter SkipInvalid { get; set; }

    [Parameter]
    [ValidateRange(1, int.MaxValue)]
    public int BatchSize { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    [Parameter]
    [ValidateNotNull]
    [ArgumentCompleter(typeof(CultureCompleter))]
    public CultureInfo? Culture { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string[]? DateFormat { get; set; }

    [Parameter]
    [AllowEmptyString]
    public string[]? NullValue { get; set; }

    [Parameter]
    public SwitchParameter IgnoreExtraProperty { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public object? Database { get; set; }

    internal Connection Db => field ??= new(this, Database);

    private protected LoadOptions OptionsFor(string table) =>
        new(table, Warnings)
        {
            Create = Create,
            PrimaryKey = PrimaryKey,
            NullValues = NullValue ?? [],
            AsText = AsText,
            ColumnTypes = ColumnArguments.TypesOf(ColumnType),
            AddColumns = AddColumn,
            WidensColumns = WidenColumn,
            IgnoreExtraColumns = IgnoreExtraProperty,
            OnConflict = char.ToUpperInvariant(OnConflict[0]) switch
            {
                'S' => ConflictRule.Skip,
                'U' => ConflictRule.Update,
                _ => ConflictRule.Error,
            },
            SkipInvalid = SkipInvalid,
            KeepsRecords = PassThru,
        };
}
