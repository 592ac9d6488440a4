using System.Collections;
using System.Management.Automation;
using PSRecordDb.Engine.Input;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Records;

namespace PSRecordDb.Commands;

/// <summary>What Add-RdbRecord and Import-RdbCsv share.</summary>
public abstract class LoadCommand : InputCommand
{
    private protected LoadCommand() { }

    [Parameter]
    public SwitchParameter Create { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string[]? PrimaryKey { get; set; }

    [Parameter]
    public SwitchParameter AsText { get; set; }

    [Parameter]
    [ValidateNotNull]
    public IDictionary? ColumnType { get; set; }

    [Parameter]
    public SwitchParameter AddColumn { get; set; }

    [Parameter]
    [ValidateSet("Error", "Skip", "Update")]
    public string OnConflict { get; set; } = "Error";

    [Parameter]
    public SwitchParameter SkipInvalid { get; set; }

    [Parameter]
    [ValidateRange(1, int.MaxValue)]
    public int BatchSize { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected LoadOptions OptionsFor(string table) =>
        new(table, Warnings)
        {
            Create = Create,
            PrimaryKey = PrimaryKey,
            AsText = AsText,
            ColumnTypes = ReadColumnTypes(ColumnType),
            AddColumns = AddColumn,
            IgnoreExtraColumns = IgnoreExtraProperty,
            OnConflict = char.ToUpperInvariant(OnConflict[0]) switch
            {
                'S' => ConflictRule.Skip,
                'U' => ConflictRule.Update,
                _ => ConflictRule.Error,
            },
            SkipInvalid = SkipInvalid,
            KeepsRecords = PassThru,
        };

    private protected Batch Load(WriteSession session, Loader loader) =>
        new(Own(loader.Run(session)), PassThru && loader.Schema is { } schema ? ShapeOf(session, schema) : null);

    /// <summary>After the commit: counts a batch, and hands back its records and the rows that were left out.</summary>
    private protected void Report(Batch batch, RdbImportResult totals)
    {
        LoadResult result = batch.Result;
        totals.Added += result.Added;
        totals.Updated += result.Updated;
        totals.Skipped += result.Skipped;
        totals.Rejected += result.Rejected;
        if (result.Rejected > 0)
            result.ReplayRejections((error, row) => WriteError(RdbException.ToRecord(error, HostValues.FromEngine(row))));
        for (RecordStream? records = batch.Shape is null ? null : result.Stored.Read(); records?.Next() == true;)
            WriteObject(batch.Shape!.ToRecord(records.Id, records.Record));
        Disown(result);
    }

    private protected void Tell(RdbImportResult totals) =>
        WriteVerbose(
            $"Table '{totals.Table}': {totals.Added} added, {totals.Updated} updated, {totals.Skipped} skipped, {totals.Rejected} rejected."
        );

    /// <param name="Shape">Null unless records are to be passed on.</param>
    private protected sealed record Batch(LoadResult Result, RecordShape? Shape);
}
