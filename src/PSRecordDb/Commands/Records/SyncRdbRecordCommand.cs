using System.Collections;
using System.Management.Automation;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsData.Sync, "RdbRecord", SupportsShouldProcess = true, DefaultParameterSetName = PipedSet)]
[OutputType(typeof(RdbSyncResult), typeof(RdbChange))]
public sealed class SyncRdbRecordCommand : DiffCommand
{
    private InputComparison? _comparison;
    private RecordSpool? _stored;

    [Parameter]
    public SwitchParameter RemoveMissing { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    [Parameter]
    public SwitchParameter Create { get; set; }

    [Parameter]
    public SwitchParameter AddColumn { get; set; }

    [Parameter]
    public SwitchParameter WidenColumn { get; set; }

    [Parameter]
    public SwitchParameter AsText { get; set; }

    [Parameter]
    [Alias("Co", "Col", "Colu", "Colum", "Column")]
    [ValidateNotNull]
    public IDictionary? ColumnType { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private RdbSyncResult Counts => _comparison is null ? new(Table) : new(_comparison.Differ, RemoveMissing);

    private protected override void Run()
    {
        RowSource input = OpenInput();
        if (Create && IsWhatIf && !Db.Exists())
            Db.RehearseInMemory();

        bool wasApplied = Db.WriteIfConfirmed(session => Sync(session, input), create: Create);
        if (!wasApplied && !IsWhatIf)
            return;
        WriteVerbose($"Table '{Table}': {Counts.Describe()}.");
        if (PassThru)
            _comparison?.WriteChanges(wasApplied ? _stored!.Read() : null, RemoveMissing);
        else
            WriteObject(Counts);
    }

    private Question? Sync(IWriteSession session, RowSource input)
    {
        var options = new LoadOptions(Table, Warnings)
        {
            Create = Create,
            AddColumns = AddColumn,
            WidensColumns = WidenColumn,
            AsText = AsText,
            ColumnTypes = ColumnArguments.TypesOf(ColumnType),
        };
        if (StoreExtensions.Altering(() => Syncer.PrepareTable(session, input, options, Key)) is not { } table)
            return null;
        _comparison = new(this, session, table, input, options);
        if (RemoveMissing && !Force)
            Syncer.RequireInput(_comparison.Differ, Table);
        _comparison.RequireMeant(RemoveMissing);
        _stored = PassThru ? Own(new RecordSpool(Db.Scratch)) : null;
        if (!IsWhatIf || Db.IsRehearsing)
            Syncer.Apply(session, _comparison.Differ, RemoveMissing, _stored);
        return new($"table '{Table}'", $"Sync: {Counts.Describe()}");
    }
}
