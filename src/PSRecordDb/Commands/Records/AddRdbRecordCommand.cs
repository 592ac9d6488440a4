using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Add, "RdbRecord", SupportsShouldProcess = true)]
[OutputType(typeof(RdbRecord))]
public sealed class AddRdbRecordCommand : LoadCommand
{
    private Action<PSObject> _take = null!;
    private TextInput _input = null!;
    private LoadReport _report = null!;
    private LoadOptions? _options;
    private List<StagedRows>? _rehearsed;

    private bool _madeTable;

    [Parameter(Mandatory = true, Position = 0)]
    [ArgumentCompleter(typeof(TableCompleter))]
    public string Table { get; set; } = "";

    [Parameter(Position = 1, ValueFromPipeline = true)]
    [Alias("In")]
    [UnreadRows]
    public PSObject? InputObject { get; set; }

    [Parameter]
    public SwitchParameter IncludeRecordId { get; set; }

    private protected override object? Subject => Table;

    private protected override void Begin()
    {
        TakePipedInputIf(!WasGiven(nameof(InputObject)));
        _input = new(Db, this, Table) { KeepsFaultyRows = SkipInvalid };
        if (IncludeRecordId && !PassThru)
            throw new EngineException(ErrorKind.InvalidValue, "-IncludeRecordId needs -PassThru.");
        _report = new(Db, Table, PassThru) { IncludesIds = IncludeRecordId };
        _take = Take;
    }

    private protected override void Process() => PropertyReader.ForEachRow(InputObject, _take);

    private protected override void Run()
    {
        if (_input.HasPiped)
            StoreBatch();
        else if (_input.RowsBefore == 0 && !Create && !MyInvocation.ExpectingInput)
            Db.Read(session => Loader.FindTarget(session.Schemas, OptionsFor(Table)));
        if (_rehearsed is null)
            _report.WriteVerbose();
        else
            Db.Rehearse(Rehearse, Create);
    }

    private void Take(PSObject row)
    {
        _input.Stage(row);
        if (BatchSize > 0 && _input.PipedCount == BatchSize)
            StoreBatch();
    }

    private void StoreBatch()
    {
        StagedRows rows = _input.TakeBatch();
        if (Db.ShouldChange($"table '{Table}'", $"Add {Wording.Count(rows.Count, "record")}"))
        {
            NoteStored(Db.Write(session => Load(session, rows), Create, mayRepeat: () => true));
        }
        else if (IsWhatIf)
        {
            (_rehearsed ??= []).Add(rows);
            return;
        }

        Disown(rows);
    }

    /// <summary>All batches in one transaction, so that each meets those before it.</summary>
    private void Rehearse(IWriteSession session)
    {
        _report = new(Db, Table, passesRecords: false);
        _rehearsed!.ForEach(rows => NoteStored(Load(session, rows)));
    }

    private Loader Load(IWriteSession session, StagedRows rows)
    {
        _options ??= OptionsFor(Table);
        Loader loader = Own(new Loader(rows, rows.RowsBefore == 0 ? _options : _options.ForLaterBatch(rows, _madeTable)));
        loader.RowsCommitted = rows.RowsBefore;
        _report.Load(session, loader);
        return loader;
    }

    private void NoteStored(Loader loader)
    {
        _report.WriteBatch();
        _madeTable |= loader.MadeTable;
        if (BatchSize > 0)
            loader.KeepPrecedents();
        Disown(loader);
    }
}
