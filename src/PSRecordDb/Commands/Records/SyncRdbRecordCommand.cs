using System.Collections;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Catalog;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Storage;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Filters;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsData.Sync, "RdbRecord", SupportsShouldProcess = true, DefaultParameterSetName = PipedSet)]
[OutputType(typeof(RdbSyncResult), typeof(RdbChange))]
public sealed class SyncRdbRecordCommand : DiffCommand
{
    private Comparison? _comparison;

    [Parameter]
    public SwitchParameter RemoveMissing { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    [Parameter]
    public SwitchParameter Create { get; set; }

    [Parameter]
    public SwitchParameter AddColumn { get; set; }

    [Parameter]
    public SwitchParameter AsText { get; set; }

    [Parameter]
    [ValidateNotNull]
    public IDictionary? ColumnType { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected override bool StopsOnErrors => true;

    private protected override void Run()
    {
        RowSource input = OpenInput();
        if (Create && IsWhatIf && !DatabaseExists())
            RehearseInMemory();
        RecordSpool? stored = PassThru ? Own(new RecordSpool(Scratch)) : null;
        if (!WriteUnlessDeclined(session => Sync(session, input, stored), Create))
        {
            if (!IsWhatIf)
                return;
            stored = null;
        }

        WriteVerbose($"Table '{Table}': {Describe(Counts())}.");
        if (!PassThru)
            WriteObject(Counts());
        else if (_comparison is not null)
            WriteChanges(_comparison, stored?.Read(), RemoveMissing);
    }

    private static string Describe(RdbSyncResult counts) =>
        $"{counts.Added} added, {counts.Changed} changed, {counts.Removed} removed, {counts.Unchanged} unchanged";

    private bool Sync(WriteSession session, RowSource input, RecordSpool? stored)
    {
        var options = new LoadOptions(Table, Warnings)
        {
            Create = Create,
            AddColumns = AddColumn,
            AsText = AsText,
            ColumnTypes = ReadColumnTypes(ColumnType),
        };
        TableSchema? schema = Loader.FindTarget(session.Schemas, options);
        if (schema is null && input.Columns.Count == 0)
            return true;
        if (schema is null && Key is null)
            throw new EngineException(ErrorKind.InvalidSchema, $"To make table '{Table}', give -Key. It becomes the primary key.");
        Inference? inference = schema is null || AddColumn ? new(input, options with { PrimaryKey = Key }, schema) : null;
        inference?.Warn();
        _comparison = Compare(session, inference?.ApplyTo(session, schema) ?? schema!, input, inference, forApplying: true);
        if (RemoveMissing && !Force && _comparison.Differ.InputRows == 0)
        {
            throw new EngineException(
                ErrorKind.InvalidValue,
                $"The input has no rows, as after a failed export, so -RemoveMissing would empty table '{Table}'. Nothing was changed. Use -Force if that is meant."
            );
        }

        if (_comparison.Traps is { } traps)
            RequireMeant(traps, _comparison.Differ);
        if (!ShouldProcess(InDatabase($"table '{Table}'"), $"Sync: {Describe(Counts())}"))
            return false;
        _comparison.Differ.Apply(session, RemoveMissing, stored);
        return true;
    }

    private void RequireMeant(Traps traps, Differ differ)
    {
        for (ItemReader items = differ.Differences(); items.Next();)
        {
            var difference = new Difference(items.Payload);
            if (difference.Kind == ChangeKind.Changed || (difference.Kind == ChangeKind.Missing && RemoveMissing))
                traps.RequireMeant(difference.Before);
        }
    }

    private RdbSyncResult Counts() =>
        _comparison?.Differ is not { } differ
            ? new(Table)
            : new(_comparison.Shape.Schema.Name)
            {
                Added = differ.Added,
                Changed = differ.Changed,
                Removed = RemoveMissing ? differ.Missing : 0,
                Unchanged = differ.Unchanged,
                Missing = differ.Missing,
            };
}
