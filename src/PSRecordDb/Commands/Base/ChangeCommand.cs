using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>The parameters by which Set-RdbRecord and Remove-RdbRecord say which records are meant.</summary>
public abstract class ChangeCommand : RdbCommand
{
    private protected const string PipedSet = "Piped";
    private const string WhereSet = "Where";
    private const string KeySet = "Key";
    private const string IdSet = "RecordId";
    private const string AllSet = "All";

    private protected ChangeCommand() => Warmup.ForScanning();

    [Parameter(Position = 0, ParameterSetName = PipedSet)]
    [Parameter(Position = 0, ParameterSetName = WhereSet, Mandatory = true)]
    [Parameter(Position = 0, ParameterSetName = KeySet, Mandatory = true)]
    [Parameter(Position = 0, ParameterSetName = IdSet, Mandatory = true)]
    [Parameter(Position = 0, ParameterSetName = AllSet, Mandatory = true)]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(TableCompleter))]
    public string? Table { get; set; }

    [Parameter(Position = 1, ParameterSetName = WhereSet, Mandatory = true)]
    public object? Where { get; set; }

    [Parameter(ParameterSetName = KeySet, Mandatory = true)]
    [AllowEmptyCollection]
    public object?[] Key { get; set; } = [];

    [Parameter(ParameterSetName = IdSet, Mandatory = true)]
    [AllowEmptyCollection]
    public object[] RecordId { get; set; } = [];

    [Parameter(ParameterSetName = AllSet, Mandatory = true)]
    public SwitchParameter All { get; set; }

    [Parameter(ParameterSetName = PipedSet, ValueFromPipeline = true)]
    [UnreadRows]
    public PSObject? InputObject { get; set; }

    [Parameter(ParameterSetName = WhereSet)]
    [Parameter(ParameterSetName = AllSet)]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnCompleter))]
    public object[] OrderBy { get; set; } = [];

    [Parameter(ParameterSetName = WhereSet)]
    [Parameter(ParameterSetName = AllSet)]
    public SwitchParameter Descending { get; set; }

    [Parameter(ParameterSetName = WhereSet)]
    [Parameter(ParameterSetName = AllSet)]
    public SwitchParameter Natural { get; set; }

    [Parameter(ParameterSetName = WhereSet)]
    [Parameter(ParameterSetName = AllSet)]
    [ValidateRange(0L, long.MaxValue)]
    public long First { get; set; } = long.MaxValue;

    [Parameter(ParameterSetName = WhereSet)]
    [Parameter(ParameterSetName = AllSet)]
    public SwitchParameter SkipLocked { get; set; }

    [Parameter(ParameterSetName = PipedSet)]
    public SwitchParameter IfUnchanged { get; set; }

    [Parameter]
    public SwitchParameter IgnoreMissing { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    [Parameter]
    [Alias("D")]
    [ValidateNotNullOrEmpty]
    public object? Database { get; set; }

    internal Connection Db => field ??= new(this, Database);

    internal QueryArguments Arguments => new(Where, null, OrderBy, Descending, Natural);

    internal bool IsForPipedInput => ParameterSetName == PipedSet;

    /// <summary>The records are those that a filter matches, or all, and are not named one by one.</summary>
    internal bool IsByFilter => ParameterSetName is WhereSet or AllSet;

    /// <summary>As with -All:$false.</summary>
    internal bool DeclinesAll => ParameterSetName == AllSet && !All;

    private protected override object? Subject => Table;

    private protected override void Begin()
    {
        if (Table is not null && RdbView.Behind(Table) is not null)
            throw new EngineException(ErrorKind.InvalidValue, $"'{Table}' is a view, which can only be read.")
            {
                Remedy = "Name one of its tables.",
            };
        if (SkipLocked && !WasGiven(nameof(First)))
            throw new EngineException(
                ErrorKind.InvalidFilter,
                "-SkipLocked needs -First, since it chooses the next records that are free."
            );
        Arguments.RequireSound();
        TakePipedInputIf(IsForPipedInput && !WasGiven(nameof(InputObject)));
    }
}
