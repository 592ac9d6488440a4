using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Input;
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

    private bool _madeTable;

    [Parameter(Mandatory = true, Position = 0)]
    [ArgumentCompleter(typeof(TableCompleter))]
    public string Table { get; set; } = "";

    [Parameter(Position = 1, ValueFromPipeline = true)]
    public PSObject? InputObject { get; set; }

    private protected override object? Subject => Table;

    private protected override void Begin()
    {
        TakePipedInputIf(!WasGiven(nameof(InputObject)));
        _input = new(Db, this, Table) { KeepsFaultyRows = SkipInvalid };
        _report = new(Db, Table, PassThru);
        _take = Take;
    }

    private protected override void Process() => PropertyReader.ForEachRow(InputObject, _take);

    private protected override void Run()
    {
        if (_input.HasPiped)
            StoreBatch();
        else if (_input.RowsBefore == 0 && !Create && !MyInvocation.ExpectingInput)
            Db.Read(session => Loader.FindTarget(session.Schemas, OptionsFor(Table)));
        _report.WriteVerbose();
    }

    private void Take(PSObject row)
    {
        _input.Stage(row);
        if (BatchSize > 0 && _input.Piped.Count == BatchSize)
            StoreBatch();
    }

    private void StoreBatch()
    {
        StagedRows rows = _input.Piped;
        if (Db.ShouldChange($"table '{Table}'", $"Add {Wording.Count(rows.Count, "record")}"))
        {
            _options ??= OptionsFor(Table);
            LoadOptions options = _input.RowsBefore == 0 ? _options : _options.ForLaterBatch(rows, _madeTable);
            using var loader = new Loader(rows, options) { RowsCommitted = _input.RowsBefore };
            Db.Write(session => _report.Load(session, loader), Create);
            _report.WriteBatch();
            _madeTable |= loader.MadeTable;
            if (BatchSize > 0)
                loader.KeepPrecedents();
        }

        _input.EndBatch();
    }
}
