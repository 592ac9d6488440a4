using System.Collections;
using System.Globalization;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Filters;
using PSRecordDb.Hosting;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsCommon.Set, "RdbRecord", SupportsShouldProcess = true, DefaultParameterSetName = PipedSet)]
[OutputType(typeof(RdbRecord))]
public sealed class SetRdbRecordCommand : ChangeCommand
{
    private PipelineVariables? _variables;

    [Parameter]
    [Alias("S")]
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
    [Alias("N")]
    public string[]? NullValue { get; set; }

    // Only here to give a better error than PowerShell's.
    [Parameter(ValueFromRemainingArguments = true, DontShow = true)]
    public object?[]? Unnamed { get; set; }

    private PipedTargets Piped =>
        field ??= new(this, ColumnArguments.Conventions(Culture, DateFormat, NullValue))
        {
            TakesValues = Set is null,
            IgnoresExtraProperties = IgnoreExtraProperty,
        };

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
        base.Begin();
    }

    private protected override void Process() => PropertyReader.ForEachRow(InputObject, Stage);

    private protected override void Run()
    {
        _variables?.RequireUnchanged();
        RecordChange.Update(this, Piped, ValuesFor);
    }

    private static EngineException Misused(string cause) =>
        new(ErrorKind.InvalidValue, cause)
        {
            Outcome = Outcomes.NothingChanged,
            Remedy = "Give the new values with -Set, such as -Set @{ Site = 'osl' }.",
        };

    private void Stage(PSObject row)
    {
        Piped.Stage(row);
        if (Set is not null)
            (_variables ??= new(StrictScripts, Set)).RequireUnchanged();
        if (Set is not null && (row.BaseObject as RdbRecord)?.FirstEdited() is { } column)
            Warnings.Say(
                "unsaved",
                $"A piped record has an edit in '{column}', which is not written, because -Set says what to change. "
                    + "To save it, pipe the record to Set-RdbRecord without -Set."
            );
    }

    private NewValues ValuesFor(RecordShape shape)
    {
        if (Set is null && !IsForPipedInput)
            throw Misused("There are no new values.");
        return new(Set, shape, Piped.Conventions, StrictScripts, WriteWarning);
    }
}
