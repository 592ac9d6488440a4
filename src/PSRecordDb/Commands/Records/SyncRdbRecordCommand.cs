using System.Collections;
using System.Management.Automation;
using PSRecordDb.Engine;
using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Commands;

[Cmdlet(VerbsData.Sync, "RdbRecord", SupportsShouldProcess = true, DefaultParameterSetName = PipedSet)]
[OutputType(typeof(RdbSyncResult), typeof(RdbChange))]
public sealed class SyncRdbRecordCommand : DiffCommand
{
    private InputComparison? _comparison;
    private DifferenceWriter? _writer;
    private RemovalLimit? _limit;

    [Parameter]
    public SwitchParameter RemoveMissing { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? MaxRemoved { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    [Parameter]
    public SwitchParameter Create { get; set; }

    [Parameter]
    public SwitchParameter AddColumn { get; set; }

    [Parameter]
    public SwitchParameter WidenColumn { get; set; }

    [Parameter]
    public SwitchParameter AsText { get; set; }

    [Parameter]
    [Alias("Co", "Col", "Colu", "Colum", "Column")]
    [ValidateNotNull]
    public IDictionary? ColumnType { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private RdbSyncResult Counts => _comparison is null ? new(Table) : new(_comparison.Differ, RemoveMissing);

    /// <summary>-Where runs script that may do more than give an answer.</summary>
    internal bool HasEffects { get; set; }

    private protected override void Run()
    {
        _limit = MaxRemoved is null ? null : RemovalLimit.Parse(MaxRemoved);
        RowSource input = OpenInput();
        if (Create && IsWhatIf && !Db.Exists())
            Db.RehearseInMemory();

        bool wasApplied = Db.WriteIfConfirmed(session => Sync(session, input), create: Create, mayRepeat: () => !HasEffects);
        if (!wasApplied && !IsWhatIf)
            return;
        _comparison?.WriteErrors();
        WriteVerbose($"Table '{Table}': {Counts.Describe()}.");
        if (PassThru)
            _comparison?.WriteChanges(wasApplied ? _writer!.Stored.Read() : null, RemoveMissing);
        else
            WriteObject(Counts);
    }

    private Question? Sync(IWriteSession session, RowSource input)
    {
        _comparison = StoreExtensions.Altering(() => FitAndCompare(session, input));
        if (_comparison is null)
            return null;
        _comparison.WarnOfDrift(session);
        if (RemoveMissing && (!Force || Defaults.GaveToAllCommands(nameof(Force))))
            RequireInput(_comparison);
        if (RemoveMissing)
            Syncer.GuardRemovals(_comparison.Differ, _limit, Warnings);
        _comparison.RequireMeant(RemoveMissing);
        _writer = Own(new DifferenceWriter(session, _comparison.Differ, RemoveMissing, keepsRecords: PassThru));

        // Only writing shows which rows a constraint refuses. Under -WhatIf it is undone.
        if (!IsWhatIf || Db.IsRehearsing || SkipInvalid)
            _writer.Apply(_comparison.Options);
        return new($"table '{Table}'", $"Sync: {Counts.Describe()}");
    }

    private void RequireInput(InputComparison comparison)
    {
        try
        {
            Syncer.RequireInput(comparison.Differ, Table);
        }
        catch (EngineException) when (Force)
        {
            Warnings.Say(
                $"The input has no rows, and $PSDefaultParameterValues gives -Force, so Sync-RdbRecord empties table '{Table}' "
                    + "or the part that -Where matches. To have that refused, give -Force:$false."
            );
        }
    }

    /// <summary>Null if there is no table, and the input has no columns to make one of.</summary>
    private InputComparison? FitAndCompare(IWriteSession session, RowSource input)
    {
        LoadOptions options = Options with
        {
            Create = Create,
            AddColumns = AddColumn,
            WidensColumns = WidenColumn,
            AsText = AsText,
            ColumnTypes = ColumnArguments.TypesOf(ColumnType),
        };
        if (Syncer.PrepareTable(session, input, options, Key) is not { } table)
            return null;
        var comparison = new InputComparison(this, session, table, input, options);

        // Only the comparison shows that a record has 2.10 where its row has 2.1.
        TableSchema wider = WidenColumn ? Widening.KeepSpellings(session, comparison.Differ.Encoder, options) : table.Schema;
        return wider == table.Schema ? comparison : new(this, session, table with { Schema = wider }, input, options);
    }
}
