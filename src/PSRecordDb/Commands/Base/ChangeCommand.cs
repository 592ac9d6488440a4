using System.Collections;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Filters;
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
    private readonly List<Piped> _piped = [];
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

        // A transaction may yet be rolled back and tried again with the same records.
        _save.IsCommitted = !IsInTransaction;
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
        plans.AddRange(_piped.Select(piped => Plan(session, TableOf(session, piped), piped.Stager)));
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
            NotePiped(record.Shape.Database);
        string table =
            Table
            ?? record?.Shape.Schema.Name
            ?? throw new EngineException(
                ErrorKind.TableNotFound,
                "A piped object is not a record from Get-RdbRecord, so it does not know its table. Give -Table."
            );
        RecordShape? origin =
            record?.Id is not null && Names.Same(table, record.Shape.Schema.Name) && Handle.IsSameAs(record.Shape.Database)
                ? record.Shape
                : null;
        Piped? piped = _piped.Find(each => Names.Same(each.Table, table));
        if (piped is null)
            _piped.Add(piped = new(table, Own(new Stager(new(table, Scratch, Conventions)) { KeepsRecordIds = true })));
        Stager stager = piped.Stager;
        if (origin is null && !PropertyReader.IsSingleValue(row))
        {
            stager.AddRow(row);
            return;
        }

        if (origin is not null)
            piped.Origins.Add((origin.DatabaseId, origin.Schema.Definition.Id));
        stager.Add(
            origin is not null || row.BaseObject is RdbRecordId ? PickedRecords.IdColumn : PickedRecords.KeyColumn,
            origin is null ? row.BaseObject : record!.Id.ToString()
        );
        if (origin is not null && TakesPipedValues)
            StageEdits(stager, row, record!);
        stager.EndRow();
    }

    private void StageEdits(Stager stager, PSObject row, RdbRecord record)
    {
        for (int i = 0; i < record.Shape.Positions.Length; i++)
        {
            if (!record.IsEdited(i))
                continue;
            stager.Add(record.Shape.Names[i], record.GetValue(i));
            record.JoinSave(i, _save);
        }

        // Note properties, such as those of Add-Member -Force, do not tell when they are assigned.
        PropertyReader.ReadAdded(
            row,
            (name, value) =>
            {
                int shown = Array.FindIndex(record.Shape.Names, each => Names.Same(each, name));
                bool isUnchanged =
                    shown >= 0 && HostValues.AreSame(HostValues.ToEngine(value), HostValues.ToEngine(record.GetValue(shown)));
                if (record.Shape.Schema.Find(name) >= 0 && !isUnchanged)
                    stager.Add(name, value);
            }
        );
    }

    private static TableSchema TableOf(WriteSession session, Piped piped)
    {
        TableSchema schema = session.RequireUserTable(piped.Table);
        return piped.Origins.All(origin => origin == (session.Transaction.Snapshot.DatabaseId, schema.Definition.Id))
            ? schema
            : throw new EngineException(
                ErrorKind.RecordNotFound,
                $"The piped records came from an earlier table '{piped.Table}', which has been replaced. Nothing was changed. Get them again."
            );
    }

    private Planned Plan(WriteSession session, TableSchema schema, Stager? piped)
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

    private PickedRecords Pick(Table table, Stager? piped)
    {
        PickedRecords picked = Own(new PickedRecords(table, Conventions, IgnoreMissing));
        if (piped is not null)
            picked.AddRows(piped.Rows, TakesPipedValues, IgnoresExtraProperties);
        if (Key.Length > 0)
            picked.AddKeys(Key);
        foreach (object id in RecordId)
            picked.AddId(RdbRecordId.From(id));
        return picked;
    }

    private protected delegate ReadOnlySpan<byte> Rewrite(RecordStream current);

    private sealed record Planned(RecordShape Shape, RecordSpool Records);

    private sealed record Piped(string Table, Stager Stager)
    {
        /// <summary>The databases and tables, by id, whose record ids were staged.</summary>
        public HashSet<(ulong, int)> Origins { get; } = [];
    }
}
