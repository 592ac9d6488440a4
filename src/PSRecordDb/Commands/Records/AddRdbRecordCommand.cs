using System.Management.Automation;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Values;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Add, "RdbRecord", SupportsShouldProcess = true)]
[OutputType(typeof(RdbRecord))]
public sealed class AddRdbRecordCommand : LoadCommand
{
    private Action<PSObject> _take = null!;
    private RdbImportResult _totals = null!;
    private Stager? _stager;
    private LoadOptions? _options;
    private long _rowsDone;
    private bool _madeTable;

    [Parameter(Mandatory = true, Position = 0)]
    [ArgumentCompleter(typeof(TableCompleter))]
    public string Table { get; set; } = "";

    [Parameter(Position = 1, ValueFromPipeline = true)]
    public PSObject? InputObject { get; set; }

    private protected override object? Subject => Table;

    private protected override bool TakesPipedInput => !WasGiven(nameof(InputObject));

    private protected override void Begin() => (_take, _totals) = (Take, new(Table));

    private protected override void Process() => PropertyReader.ForEachRow(InputObject, _take);

    private protected override void Run()
    {
        if (_stager is not null)
            Store(_stager);
        else if (_rowsDone == 0 && !Create && !MyInvocation.ExpectingInput)
            Read(session => Loader.FindTarget(session.Schemas, OptionsFor(Table)));
        Tell(_totals);
    }

    private void Take(PSObject row)
    {
        FollowPipedRecord(row, Table);
        Stage(_stager ??= NewStager(Table, _rowsDone), row);
        if (_stager.Rows.Count == BatchSize)
            Store(_stager);
    }

    private void Store(Stager stager)
    {
        if (ShouldProcess(InDatabase($"table '{Table}'"), $"Add {Wording.Count(stager.Rows.Count, "record")}"))
        {
            // The table that this command made takes the new properties of later batches, as it would have in one.
            LoadOptions options = _options ??= OptionsFor(Table);
            if (_rowsDone > 0)
                options = options with { AddColumns = AddColumn || _madeTable, MayLackTypedColumns = true };
            using var loader = new Loader(stager.Rows, options) { RowsCommitted = _rowsDone };
            Report(Write(session => Load(session, loader), Create), _totals);
            _madeTable |= loader.MadeTable;
            if (BatchSize > 0)
                loader.KeepPrecedents();
        }

        _rowsDone += stager.Rows.Count;
        _stager = null;
        Disown(stager);
    }
}
