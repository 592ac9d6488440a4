using System.Collections;
using System.Globalization;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Engine.Values;
using PSRecordDb.Filters;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Set, "RdbRecord", SupportsShouldProcess = true, DefaultParameterSetName = PipedSet)]
[OutputType(typeof(RdbRecord))]
public sealed class SetRdbRecordCommand : ChangeCommand
{
    [Parameter]
    [ValidateNotNull]
    public IDictionary? Set { get; set; }

    [Parameter(ParameterSetName = PipedSet)]
    public SwitchParameter IgnoreExtraProperty { get; set; }

    [Parameter]
    [ValidateNotNull]
    [ArgumentCompleter(typeof(CultureCompleter))]
    public CultureInfo? Culture { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string[]? DateFormat { get; set; }

    [Parameter]
    public string[]? NullValue { get; set; }

    // Only here to give a better error than PowerShell's.
    [Parameter(ValueFromRemainingArguments = true, DontShow = true)]
    public object?[]? Unnamed { get; set; }

    private protected override string Verb => "Change";

    private protected override TextConventions Conventions => field ??= ColumnArguments.Conventions(Culture, DateFormat, NullValue);

    private protected override bool TakesPipedValues => Set is null;

    private protected override bool IgnoresExtraProperties => IgnoreExtraProperty;

    private protected override void Begin()
    {
        if (Unnamed is [object stray, ..] && HostValues.Unwrap(stray) is not IDictionary)
            throw Misused($"Set-RdbRecord has no parameter that takes {Wording.Quote(stray.ToString() ?? "")}.");
        if (Unnamed is not null)
            throw Misused("A hashtable was given without the name of its parameter.");
        if (WhereArgument.IsRecords(Where))
            throw WhereArgument.RecordsMisplaced();
        if (Set is null && HostValues.Unwrap(Where) is IDictionary)
            throw Misused("A hashtable after the table's name is -Where, which says which records to change.");
    }

    private protected override void Inspect(RdbRecord piped)
    {
        for (int i = 0; Set is not null && i < piped.Shape.Positions.Length; i++)
        {
            if (piped.IsEdited(i))
                Warnings.Say(
                    "unsaved",
                    $"A piped record has an edit in '{piped.Shape.Names[i]}', which is not written, because -Set says what to change. To save it, pipe the record to Set-RdbRecord without -Set."
                );
        }
    }

    private protected override Rewrite Prepare(RecordShape shape, List<SetScript> scripts)
    {
        if (Set is null && ParameterSetName != PipedSet)
            throw Misused("There are no new values.");
        TableSchema schema = shape.Schema;
        var patcher = new RecordPatcher(schema, Conventions);
        object?[] constants = patcher.NoChanges();

        foreach (DictionaryEntry entry in Set ?? new Hashtable())
        {
            int position = schema.Require(LanguagePrimitives.ConvertTo<string>(entry.Key));
            if (HostValues.Unwrap(entry.Value) is ScriptBlock script)
                scripts.Add(new(Scripts, script, shape, position, WriteWarning));
            else
                constants[position] = Convert(schema, position, entry.Value, Conventions);
        }

        return current =>
        {
            object?[] values = (object?[])constants.Clone();
            foreach (KeyValuePair<int, object?> edit in (current as PickedRecords)?.Edits ?? [])
                values[edit.Key] = edit.Value;
            foreach (SetScript script in scripts)
                values[script.Position] = Compute(shape, script, current);
            return patcher.Apply(current.Record, values);
        };
    }

    private protected override void Apply(TableWriter writer, RecordStream planned)
    {
        var before = new ByteBuffer();
        while (planned.Next())
        {
            writer.Table.Read(planned.Id.Place, before);
            writer.Update(planned.Id, before.Span, planned.Record, Blame.NoRow);
        }
    }

    private static EngineException Misused(string cause) =>
        new(ErrorKind.InvalidValue, $"{cause} Nothing was changed. Give the new values with -Set, such as -Set @{{ Site = 'osl' }}.");

    /// <summary>A value that cannot fit is an error even if no record matches.</summary>
    private static object? Convert(TableSchema schema, int position, object? value, TextConventions conventions)
    {
        try
        {
            return CellConverter.ConvertOne(schema.Columns[position].Type, HostValues.ToEngine(value), conventions);
        }
        catch (EngineException error)
        {
            throw Fault.Of(error, schema.Columns[position].Name).At($"Table '{schema.Name}', -Set", Blame.Plain.Advice);
        }
    }

    private static object? Compute(RecordShape shape, SetScript script, RecordStream current)
    {
        try
        {
            return HostValues.ToEngine(script.Run(shape.ToRecord(current.Id, current.Record)));
        }
        catch (Exception error) when (error is EngineException || UserScript.IsScriptError(error))
        {
            string place = $"Table '{shape.Schema.Name}', {shape.Schema.Identify(current.Record)}, column '{shape.Names[script.Position]}'";
            throw UserScript.Failure(
                (error as EngineException)?.Kind ?? ErrorKind.InvalidValue,
                $"{place}: nothing was changed, because {{{script.Block}}} failed",
                error
            );
        }
    }
}
