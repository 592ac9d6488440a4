using System.Collections;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Filters;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Engine.Values;
using PSRecordDb.Filters;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>
/// What Set-RdbRecord and Remove-RdbRecord share. All the records are found, and all script is run, before any is changed,
/// so no record is met twice and script never sees half the work.
/// </summary>
public abstract class ChangeCommand : DatabaseCommand
{
    private protected const string PipedSet = "Piped";
    private const string WhereSet = "Where",
        KeySet = "Key",
        IdSet = "RecordId",
        AllSet = "All";
    private readonly List<PipedRecords> _piped = [];

    // For the shape of each piped record, its table as it is now.
    private readonly Dictionary<TableSchema, TableSchema?> _tablesNow = [];
    private readonly Save _save = new();

    private protected ChangeCommand() { }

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
    public PSObject? InputObject { get; set; }

    [Parameter]
    public SwitchParameter IgnoreMissing { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected override object? Subject => Table;

    private protected override bool TakesPipedInput => ParameterSetName == PipedSet && !WasGiven(nameof(InputObject));

    // A list that could not be read must not pass for an empty one.
    private protected override bool StopsOnErrors => true;

    private protected abstract string Verb { get; }

    private protected virtual TextConventions Conventions => TextConventions.None;

    /// <summary>Whether piped objects bring new values, and not only say which records are meant.</summary>
    private protected virtual bool TakesPipedValues => false;

    private protected virtual bool IgnoresExtraProperties => true;

    private protected virtual void Inspect(RdbRecord piped) { }

    /// <summary>Gives what a record is to become. For a removal, that is the record itself.</summary>
    /// <param name="scripts">Takes the script blocks that it will run for each record.</param>
    private protected abstract Rewrite Prepare(RecordShape shape, List<SetScript> scripts);

    private protected abstract void Apply(TableWriter writer, RecordStream planned);

    private protected sealed override void Process() => PropertyReader.ForEachRow(InputObject, Stage);

    private protected sealed override void Run()
    {
        if (ParameterSetName == PipedSet ? _piped.Count == 0 : ParameterSetName == AllSet && !All)
        {
            if (!MyInvocation.ExpectingInput && !WasGiven(nameof(InputObject)))
                WriteWarning("Nothing was changed. Say which records with -Where, -Key, -RecordId or -All, or pipe them in.");
            return;
        }

        List<Planned> plans = [];
        string outcome = "";
        if (!WriteUnlessDeclined(session => Change(session, plans, out outcome)))
            return;

        _save.IsWritten = true;
        RunspaceState.Current.InnermostOn(Connected)?.Undoers.Add(() => _save.IsWritten = false);
        if (TakesPipedValues && _piped.Count > 0 && !_piped.Exists(piped => piped.BringsValues))
        {
            WriteWarning(
                $"Nothing was changed, because no piped record had been edited: a record writes back only what was assigned to it. To write records whole, pipe them through Select-Object * to Set-RdbRecord {Wording.Quote(_piped[0].Table)}, which matches them by the primary key, or by RecordId if they were read with -IncludeRecordId."
            );
        }

        WriteVerbose($"{outcome}.");
        foreach (Planned plan in PassThru ? plans : [])
        {
            for (RecordStream records = plan.Records.Read(); records.Next();)
                WriteObject(plan.Shape.ToRecord(records.Id, records.Record));
        }
    }

    /// <summary>Asks only when the changes are made, since only then is it known what foreign keys add to them.</summary>
    private bool Change(WriteSession session, List<Planned> plans, out string outcome)
    {
        ShowProgress(session, $"{Verb} records");
        if (_piped.Count == 0)
            plans.Add(Plan(session, session.RequireUserTable(Table!), null));
        plans.AddRange(_piped.Select(piped => Plan(session, piped.RequireTable(session), piped.Rows)));
        using var changes = new ChangeSet(session, Blame.Plain);
        foreach (Planned plan in plans)
            Apply(changes.For(plan.Shape.Schema), plan.Records.Read());
        changes.Finish();
        outcome = changes.Describe();
        return (plans.TrueForAll(plan => plan.Records.Count == 0) && !IsWhatIf) || ShouldProcess(InDatabase(outcome), Verb);
    }

    private void Stage(PSObject row)
    {
        var record = row.BaseObject as RdbRecord;
        if (record is not null)
            NotePiped(record.Shape.Database, Table);
        bool isOfThisDatabase = record?.Id is not null && Handle.IsSameAs(record.Shape.Database);
        TableSchema? now = isOfThisDatabase ? TableNow(record!.Shape) : null;
        string table =
            Table
            ?? now?.Name
            ?? record?.Shape.Schema.Name
            ?? throw new EngineException(
                ErrorKind.TableNotFound,
                "A piped object is not a record from Get-RdbRecord, so it does not know its table. Give -Table."
            );
        if (record is not null)
            Inspect(record);
        PipedRecords? piped = _piped.Find(each => Names.Same(each.Table, table));
        if (piped is null)
        {
            var stager = new Stager(new(table, Scratch, Conventions)) { KeepsRecordIds = true };
            _piped.Add(
                piped = Own(
                    new PipedRecords(table, stager, TakesPipedValues ? _save : null, IgnoresExtraProperties ? new(_ => { }) : Warnings)
                )
            );
        }

        if (isOfThisDatabase && (Names.Same(table, record!.Shape.Schema.Name) || Names.Same(table, now?.Name ?? "")))
            piped.AddOwn(row, record!, now);
        else
            piped.Add(row);
    }

    private TableSchema? TableNow(RecordShape shape)
    {
        if (!_tablesNow.TryGetValue(shape.Schema, out TableSchema? now))
        {
            _tablesNow[shape.Schema] = now = Read(session =>
                session.Transaction.Snapshot.DatabaseId == shape.DatabaseId ? session.Schemas.Find(shape.Schema.Definition.Id) : null
            );
        }

        return now;
    }

    private Planned Plan(WriteSession session, TableSchema schema, StagedRows? piped)
    {
        Table table = session.Open(schema);
        var plan = new Planned(ShapeOf(session, schema), Own(new RecordSpool(Scratch)));
        if (HostValues.Unwrap(Where) is IDictionary { Count: 0 })
            throw new EngineException(
                ErrorKind.InvalidFilter,
                "-Where is an empty hashtable, which every record matches. Use -All if that is meant."
            );
        List<SetScript> scripts = [];
        Rewrite rewrite = Prepare(plan.Shape, scripts);
        (Filter filter, Traps? traps) = SelectionOf(Where, plan.Shape, scripts);
        Predicate? withoutNulls = Where is null
            ? null
            : table.Compile(WhereArgument.WithoutNullsBelow(filter).Assuming(externalsHold: true));
        using RecordStream records = ParameterSetName is WhereSet or AllSet ? table.Run(new(filter)) : Pick(table, piped);
        long byNull = 0;
        while (records.Next())
        {
            traps?.RequireMeant(records.Record);
            byNull += withoutNulls?.Test(records.Record) == false ? 1 : 0;
            plan.Records.Add(records.Id, rewrite(records));
        }

        if (byNull > 0)
            WriteWarning(
                $"{Wording.Count(byNull, "record")} of table '{schema.Name}' matched -lt or -le only because the value is null. To leave such records out, add a test like $null -ne $_.Column."
            );
        return plan;
    }

    private PickedRecords Pick(Table table, StagedRows? piped)
    {
        PickedRecords picked = Own(new PickedRecords(table, Conventions, IgnoreMissing, Warnings));
        if (piped is not null)
            picked.AddRows(piped, TakesPipedValues, IgnoresExtraProperties);
        if (Key.Length > 0)
            picked.AddKeys(Key);
        foreach (object id in RecordId)
            picked.AddId(RdbRecordId.From(id));
        return picked;
    }

    private protected delegate ReadOnlySpan<byte> Rewrite(RecordStream current);

    private sealed record Planned(RecordShape Shape, RecordSpool Records);
}
