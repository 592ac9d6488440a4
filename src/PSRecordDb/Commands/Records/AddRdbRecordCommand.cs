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
        Stage(_stager ??= NewStager(Table, _rowsDone, SkipInvalid), row);
        if (_stager.Rows.Count == BatchSize)
            Store(_stager);
    }

    /// <summary>A table that this command made takes the batch's new properties. The batch need not have every typed column.</summary>
    private LoadOptions ForLaterBatch(LoadOptions first, Stager batch) =>
        first with
        {
            AddColumns = AddColumn || _madeTable,
            ColumnTypes = first
                .ColumnTypes.Where(each => batch.Rows.Find(each.Key) >= 0)
                .ToDictionary(each => each.Key, each => each.Value, CaseFold.Names),
        };

    private void Store(Stager stager)
    {
        if (ShouldProcess(InDatabase($"table '{Table}'"), $"Add {Wording.Count(stager.Rows.Count, "record")}"))
        {
            _options ??= OptionsFor(Table);
            using var loader = new Loader(stager.Rows, _rowsDone == 0 ? _options : ForLaterBatch(_options, stager))
            {
                RowsCommitted = _rowsDone,
            };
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
