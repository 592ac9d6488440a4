using System.Collections;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Values;
using PSRecordDb.Records;

namespace PSRecordDb.Filters;

/// <summary>
/// Makes objects as Select-Object does, where -Property has calculations or new names in it. They do not know their table.
/// </summary>
internal sealed class CalculatedShape
{
    private readonly Term[] _terms;
    private readonly Part[] _parts;
    private readonly bool _withId;

    public CalculatedShape(TableSchema schema, Term[] terms, TermReader reader, bool withId)
    {
        _terms = terms;
        _withId = withId;
        _parts = Array.ConvertAll(terms, term => PartFor(schema, term, reader));
        if (withId && Array.Exists(terms, term => Names.Same(term.Name, RdbRecordId.PropertyName)))
            throw new EngineException(
                ErrorKind.InvalidSchema,
                "-Property gives a RecordId of its own, so -IncludeRecordId cannot add one."
            );
    }

    private delegate object? Part(ReadOnlySpan<byte> record);

    public PSObject ToCustomObject(RecordId id, ReadOnlySpan<byte> record)
    {
        PSObject custom = CustomResult.Create();
        for (int i = 0; i < _terms.Length; i++)
            custom.Properties.Add(new PSNoteProperty(_terms[i].Name, _parts[i](record)), preValidated: true);
        if (_withId)
            custom.Properties.Add(new PSNoteProperty(RdbRecordId.PropertyName, new RdbRecordId(id)), preValidated: true);
        return custom;
    }

    public Hashtable ToHashtable(RecordId id, ReadOnlySpan<byte> record)
    {
        var table = new Hashtable(StringComparer.OrdinalIgnoreCase);
        foreach (PSPropertyInfo property in ToCustomObject(id, record).Properties)
            table.Add(property.Name, property.Value);
        return table;
    }

    private static Part PartFor(TableSchema schema, Term term, TermReader reader)
    {
        if (term.Calculation is null)
            return record => HostValues.FromEngine(schema.Layout.Fields[term.Position].Read(record));

        CalculatedProperty property = reader.Sources[term.Calculation];
        Evaluator? formula = term.Calculation.Formula?.Bind(schema.FieldOf);
        Func<bool>? isCurrent = formula is null ? null : property.Watch();
        return record =>
        {
            object? value = formula is null || isCurrent?.Invoke() == false ? Value.NoAnswer : formula(record).Box();
            return value == Value.NoAnswer ? Bare(property.Run(record)) : value;
        };
    }

    // PowerShell wraps what a block gives, which shows in JSON and to .NET methods.
    private static object? Bare(object? value) => value is PSObject { BaseObject: object[] items } ? items : value;
}
