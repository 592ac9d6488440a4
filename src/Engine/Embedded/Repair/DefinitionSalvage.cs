using PSRecordDb.Engine.Embedded.Catalog;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Embedded.Repair;

/// <param name="Trial">Says which records it can read. Null if it reads all, since the catalog is certain.</param>
internal sealed record SalvagedDefinition(TableSchema Schema, LayoutTrial? Trial, List<string> Problems);

/// <summary>Puts one table's definition together from what is left of it, and from a backup where that is not enough.</summary>
internal sealed class DefinitionSalvage(SalvagedCatalog catalog, TableRemains table, DamagedFile file)
{
    public const string Remedy = "run Repair-RdbDatabase again with -SchemaFrom and a backup that has the same columns";

    /// <summary>Null if no known columns fit the records.</summary>
    public SalvagedDefinition? TryRun(string name)
    {
        (TableDefinition Definition, LayoutTrial? Trial, bool IsBorrowed)? best = null;
        foreach ((TableDefinition candidate, bool isBorrowed) in Candidates(name))
        {
            var schema = new TableSchema(candidate);
            if (!CatalogRules.IsSound(schema, int.MaxValue - 1))
                continue;
            LayoutTrial? trial = catalog.IsCertain ? null : new(schema, file);
            if (trial is null || trial.Fitting == trial.Records)
                return Complete(candidate, trial, isBorrowed);
            if (trial.Fitting > (best?.Trial!.Fitting ?? 0))
                best = (candidate, trial, isBorrowed);
        }

        return best is { } found ? Complete(found.Definition, found.Trial, found.IsBorrowed) : null;
    }

    /// <summary>The likeliest first, and each with whether it has columns of the backup's.</summary>
    private IEnumerable<(TableDefinition, bool)> Candidates(string name)
    {
        TableDefinition? backup = table.Backup;
        var bare = new TableDefinition(table.Id, name, table.Id, Limits.SchemaVersions, [], [], [], [])
        {
            Role = (table.Entry ?? backup)?.Role ?? TableRole.User,
        };
        Column[] borrowed = [.. backup?.Columns.Where(column => !table.Columns.Exists(own => own.Id == column.Id)) ?? []];
        if ((table.Entry ?? backup) is { } entry)
        {
            if (catalog.LacksColumns && borrowed.Length > 0)
                yield return (With(entry, table.Columns.Concat(borrowed)), true);
            yield return (With(entry, table.Columns), false);
        }

        // Without its entry a table is taken to have no dropped columns. The trial shows for which records that is so.
        if (table.Entry is null || table.IsEntryOutdated)
            yield return (With(bare, table.Columns), false);
        if (backup is null || !catalog.LacksColumns)
            yield break;
        yield return (With(backup, backup.Columns), true);
        yield return (With(backup.Rewritten(), backup.Rewritten().Columns), true);

        TableDefinition With(TableDefinition versions, IEnumerable<Column> columns) =>
            TypeMemoryCodec.Resolve(
                bare with
                {
                    Version = versions.Version,
                    Dropped = versions.Dropped,
                    Columns =
                    [
                        .. columns
                            .Where(column => !Array.Exists(versions.Dropped, gone => gone.Id == column.Id))
                            .OrderBy(column => column.Id),
                    ],
                }
            );
    }

    private SalvagedDefinition Complete(TableDefinition definition, LayoutTrial? trial, bool isBorrowed)
    {
        List<string> problems = [];
        if (trial is not null && definition.Version == Limits.SchemaVersions)
            definition = definition with { Version = Math.Max(trial.HighestFitting, definition.Columns.Max(column => column.AddedIn)) };
        string columns = Wording.Columns(Array.ConvertAll(definition.Columns, column => column.Name));
        if (isBorrowed)
            problems.Add($"The {columns} come from the backup. If a column's type was changed after that backup, check its values.");
        else if (catalog.LacksColumns)
            problems.Add($"Part of the catalog is damaged. The records fit the {columns}. If the table had more, {Remedy}.");
        if (trial?.Fitting < trial?.Records)
            problems.Add(
                $"{Wording.Count(trial.Records - trial.Fitting, "record")} had other columns than those that are known, and could not be "
                    + $"read. To get them, {Remedy}."
            );
        return new(new(WithRules(definition, problems)), trial, problems);
    }

    private TableDefinition WithRules(TableDefinition definition, List<string> problems)
    {
        if (catalog.LacksIndexes)
            Array.ForEach(Array.FindAll(table.Backup?.Indexes ?? [], MayHaveExisted), table.Add);
        if (catalog.LacksChecks)
            Array.ForEach(table.Backup?.Checks ?? [], table.Add);
        var schema = new TableSchema(definition);
        IndexDefinition[] indexes =
        [
            .. table
                .Indexes.Where(index => Array.TrueForAll(index.Columns, column => schema.HasColumn(column.Id)))
                .OrderBy(index => index.Slot),
        ];
        Check[] checks = [.. table.Checks.Where(check => schema.Suits(check.Filter)).OrderBy(check => check.Name, StringComparer.Ordinal)];

        bool lacksIndex = KnowsItsIndexes
            ? Enumerable.Range(0, Limits.IndexesPerTable).Any(slot => HasRoot(slot) && !Array.Exists(indexes, index => index.Slot == slot))
            : catalog.LacksIndexes && table.Backup is null;
        if (lacksIndex)
            problems.Add(
                $"The definition of a key or an index {(KnowsItsIndexes ? "is" : "may be")} lost. Add it again with Add-RdbConstraint "
                    + $"or New-RdbIndex, or {Remedy}."
            );
        if (checks.Length < table.Checks.Count || (catalog.LacksChecks && table.Backup is null))
            problems.Add($"If the table had checks, some may be lost. Add them again with Add-RdbConstraint -Check, or {Remedy}.");
        return definition with { Indexes = indexes, Checks = checks };
    }

    /// <summary>The header has a root for each index of a table that has records.</summary>
    private bool KnowsItsIndexes => file.HasCurrentHeader && file.Header.RecordCount > 0;

    private bool HasRoot(int slot) => file.Header.GetRoot(slot) != Page.None;

    private bool MayHaveExisted(IndexDefinition index) => !KnowsItsIndexes || HasRoot(index.Slot);
}
