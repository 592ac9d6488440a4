using System.Collections;
using System.Management.Automation;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Text;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>
/// What Set-RdbRecord gives the records of one table: the values and script blocks of -Set, and the edits of piped objects.
/// </summary>
internal sealed class NewValues
{
    private readonly RecordShape _shape;
    private readonly RecordPatcher _patcher;
    private readonly object?[] _constants;
    private readonly object?[] _values;
    private Evaluator?[] _formulas;

    public NewValues(IDictionary? set, RecordShape shape, TextConventions conventions, UserScript scripts, Action<string> warn)
    {
        _shape = shape;
        _patcher = new(shape.Schema, conventions);
        _constants = _patcher.NoChanges();
        foreach (DictionaryEntry entry in set ?? new Hashtable())
        {
            int position = shape.Schema.Require(LanguagePrimitives.ConvertTo<string>(entry.Key));
            if (HostValues.Unwrap(entry.Value) is ScriptBlock script)
                Scripts.Add(new(scripts, script, shape, position, warn));
            else
                _constants[position] = Convert(shape.Schema.Columns[position], entry.Value, conventions);
        }

        _values = _patcher.NoChanges();
        _formulas = new Evaluator?[Scripts.Count];
    }

    /// <summary>The blocks that run for each record.</summary>
    public List<SetScript> Scripts { get; } = [];

    /// <summary>Runs on each record before the blocks do, to set the $Matches that they may read.</summary>
    public Func<PSObject, object?>? Rematch { get; set; }

    /// <summary>Has the engine work out the blocks, unless some script could change what they read from one record to the next.</summary>
    public void UseFormulas(Filter filter)
    {
        if (filter.PartInTurn is null && Scripts.TrueForAll(script => script.IsSafe))
            _formulas = [.. Scripts.Select(script => script.ToFormula()?.Bind(_shape.Schema.FieldOf))];
    }

    /// <summary>What the current record is to become. Good until the next call.</summary>
    [MethodImpl(Portable.Hot)]
    public ReadOnlySpan<byte> ApplyTo(RecordStream current)
    {
        ReadOnlySpan<byte> record = current.Record;
        Array.Copy(_constants, _values, _values.Length);
        if (current is PickedRecords picked)
        {
            foreach (KeyValuePair<int, object?> edit in picked.Edits)
                _values[edit.Key] = edit.Value;
        }

        for (int i = 0; i < _formulas.Length; i++)
        {
            object? value = _formulas[i] is { } formula ? formula(record).Box() : Value.NoAnswer;
            _values[Scripts[i].Position] = value == Value.NoAnswer ? Compute(Scripts[i], current) : HostValues.ToEngine(value);
        }

        return _patcher.Apply(record, _values);
    }

    /// <summary>A value that cannot fit is an error even if no record matches.</summary>
    private object? Convert(Column column, object? value, TextConventions conventions)
    {
        try
        {
            return column.NewConverter(conventions).ConvertOne(HostValues.ToEngine(value));
        }
        catch (EngineException error)
        {
            throw error
                .Fault.InColumn(column.Name)
                .At(ErrorPlace.InTable(_shape.Schema.Name, "-Set"))
                .Advising(Outcomes.NothingChanged)
                .ToError();
        }
    }

    private object? Compute(SetScript script, RecordStream current)
    {
        try
        {
            if (script == Scripts[0])
                Rematch?.Invoke(_shape.ToRecord(null, current.Record));
            return HostValues.ToEngine(script.Run(_shape.ToRecord(current.Id, current.Record)));
        }
        catch (Exception error) when (error is EngineException || UserScript.IsScriptError(error))
        {
            ErrorKind kind = (error as EngineException)?.Kind ?? ErrorKind.InvalidValue;
            ErrorPlace place = _shape.Schema.PlaceOf(current.Record) with { Column = _shape.Names[script.Position] };
            throw UserScript.Failure(kind, $"nothing was changed, because {{{script.Block}}} failed", error).At(place);
        }
    }
}
