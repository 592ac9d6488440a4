using System.Collections;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;
using PSRecordDb.Filters;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>Finds the records that Set- or Remove-RdbRecord means, changes or removes them, and reports that.</summary>
internal sealed class RecordChange
{
    private readonly ChangeCommand _command;
    private readonly PipedTargets _piped;
    private readonly List<Planned> _planned = [];

    // Null for a removal.
    private readonly Func<RecordShape, NewValues>? _valuesFor;
    private string _outcome = "";

    // A script block of the user's may do more than give a value, and must then run only once for a record.
    private bool _hasEffects;

    private RecordChange(ChangeCommand command, PipedTargets piped, Func<RecordShape, NewValues>? valuesFor)
    {
        _command = command;
        _piped = piped;
        _valuesFor = valuesFor;
    }

    private RemovalLimit? Limit { get; init; }

    private Connection Db => _command.Db;

    private string Verb => _valuesFor is null ? "Remove" : "Change";

    public static void Remove(ChangeCommand command, PipedTargets piped, RemovalLimit? limit) =>
        new RecordChange(command, piped, null) { Limit = limit }.Run();

    /// <param name="valuesFor">Asked once for each table.</param>
    public static void Update(ChangeCommand command, PipedTargets piped, Func<RecordShape, NewValues> valuesFor) =>
        new RecordChange(command, piped, valuesFor).Run();

    private void Run()
    {
        if (_command.IsForPipedInput ? _piped.ByTable.Count == 0 : _command.DeclinesAll)
        {
            if (!_command.MyInvocation.ExpectingInput && !_command.WasGiven(nameof(_command.InputObject)))
                _command.WriteWarning("Nothing was changed. Say which records with -Where, -Key, -RecordId or -All, or pipe them in.");
            return;
        }

        if (!Db.WriteIfConfirmed(Change, Repeat, mayRepeat: () => !_hasEffects))
            return;
        _piped.NoteWritten();
        _command.WriteVerbose($"{_outcome}.");
        if (_command.PassThru)
            _planned.ForEach(planned => planned.Shape.WriteAll(planned.Plan.Results(), _command));
    }

    /// <summary>Asks only when the changes are made, since only then is it known what foreign keys add to them.</summary>
    private Question? Change(IWriteSession session)
    {
        Db.ShowProgress(session, $"{Verb} records");
        _planned.Clear();
        if (_piped.ByTable.Count == 0)
            Plan(session.Open(session.RequireUserTable(_command.Table!)), null);
        foreach (PipedRecords piped in _piped.ByTable)
        {
            Table table = session.Open(piped.RequireTable(session));
            Func<RecordId, RecordId> idNow = piped.Tracer.Trace(table, _command.Warnings);
            piped.AsRead?.Require(table, _command.IgnoreMissing, idNow);
            var picks = new PipedPicks(table.Schema, piped.Rows, _piped.TakesValues, _piped.IgnoresExtraProperties);
            Plan(table, picked => picks.AddTo(picked, idNow));
        }

        _outcome = ChangePlan.Apply(session, _planned.ConvertAll(planned => planned.Plan), Limit);
        bool foundNothing = _planned.TrueForAll(planned => planned.Plan.Count == 0);
        return foundNothing && !_command.IsWhatIf ? null : new(_outcome, Verb);
    }

    private void Repeat(IWriteSession session)
    {
        if (!_planned.TrueForAll(planned => planned.Plan.IsCurrent(session)))
            throw Confirmation.Outdated();
        ChangePlan.Apply(session, _planned.ConvertAll(planned => planned.Plan), Limit);
    }

    private void Plan(Table table, Action<PickedRecords>? addPiped)
    {
        RecordShape shape = Db.ShapeOf(table.Session, table.Schema);
        ChangePlan plan = _command.Own(new ChangePlan(table.Schema, Db.Scratch));
        _planned.Add(new(shape, plan));
        if (HostValues.Unwrap(_command.Where) is IDictionary { Count: 0 })
            throw new EngineException(ErrorKind.InvalidFilter, "-Where is an empty hashtable, which every record matches.")
            {
                Remedy = "Use -All if that is meant.",
            };
        NewValues? values = _valuesFor?.Invoke(shape);
        (Filter filter, Traps? traps) = WhereArgument.Read(
            _command.StrictScripts,
            _command.Where,
            shape,
            _command.WriteWarning,
            values?.Scripts ?? [],
            table
        );
        values?.UseFormulas(filter);
        if (_command.OrderBy.Length > 0 && values?.Scripts.Exists(script => !script.IsSafe) == true)
            values.Rematch = Rematching.Of(_command.StrictScripts, _command.Where, table.Schema);
        if (table.Session is IWriteSession { Rivals: { Caution: Caution.SharesHistory } rivals })
            PrepareForOneTry(table, filter, values, rivals);
        Predicate? withoutNulls = _command.Where is null
            ? null
            : table.Compile(WhereArgument.WithoutNullsBelow(filter).Assuming(externalsHold: true));
        using RecordStream records = _command.IsByFilter ? Find(table, filter, shape) : Pick(table, addPiped);
        long byNull = 0;
        while (records.Next())
        {
            traps?.RequireMeant(records.Record);
            if (withoutNulls?.Test(records.Record) == false)
                byNull++;
            if (values is null)
                plan.AddRemoval(records);
            else
                plan.AddUpdate(records, values.ApplyTo(records));
        }

        if (byNull > 0)
            _command.WriteWarning(
                $"{Wording.Count(byNull, "record")} of table '{table.Schema.Name}' matched -lt or -le only because the "
                    + "value is null. To leave such records out, add a test like $null -ne $_.Column."
            );
    }

    /// <summary>A command that cannot be repeated must not lose a race, so it keeps others out of a table that it searches.</summary>
    private void PrepareForOneTry(Table table, Filter filter, NewValues? values, IRivals rivals)
    {
        _hasEffects |=
            filter.PartInTurn is not null
            || values?.Scripts.Exists(script => !script.IsSafe) == true
            || Array.Exists(_command.Arguments.ReadOrder(), term => term.Block is not null);
        if (_hasEffects && _command.IsByFilter && _command.First == long.MaxValue)
            rivals.KeepOutOf(table.Schema);
    }

    private RecordStream Find(Table table, Filter filter, RecordShape shape)
    {
        var query = new Query(filter) { First = _command.First, SkipsLocked = _command.SkipLocked };
        if (_command.OrderBy.Length == 0)
            return table.Run(query);
        TermArgument[] order = _command.Arguments.ReadOrder();
        var terms = new TermReader(_command.StrictScripts, shape, filter, _command.Warnings, [], order, _command.Where);
        SortReview review =
            query.First == long.MaxValue ? new(_command.Warnings, records => records) : SortReview.OfChoice(_command.Warnings, Db.Scratch);
        return table.Run(query with { OrderBy = terms.Order(order, _command.Descending) }, review: review);
    }

    private PickedRecords Pick(Table table, Action<PickedRecords>? addPiped)
    {
        PickedRecords picked = _command.Own(new PickedRecords(table, _piped.Conventions, _command.IgnoreMissing, _command.Warnings));
        addPiped?.Invoke(picked);
        if (_command.Key.Length > 0)
            KeyArguments.Split(picked.Lookup, _command.Key).ForEach(picked.AddKey);
        foreach (object id in _command.RecordId)
            picked.AddId(RdbRecordId.From(id));
        return picked;
    }

    private sealed record Planned(RecordShape Shape, ChangePlan Plan);
}
