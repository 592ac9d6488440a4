using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Engine.Embedded.Repair;

/// <summary>Copies all that can be read of a damaged folder into a new database. Tables keep their ids, and records their stamps.</summary>
internal sealed class Repairer(DamagedFolder folder, StoredTables target, WriteTransaction transaction)
{
    private readonly SalvagedCatalog _catalog = new(folder);
    private readonly List<ConstraintSalvage> _constraints = [];

    public List<RecoveredTable> Run(IReadOnlyList<TableSchema> backup)
    {
        var finder = new TableFinder(folder, _catalog, backup);
        FileHeader header = transaction.Edit(FileNames.FirstFileId).EditHeader();
        header.NextFileId = finder.Tables.Select(table => table.Id + 1).Append(header.NextFileId).Max();
        List<RecoveredTable> tables =
        [
            .. finder.Tables.Select(table => Recover(table, finder.Tables)),
            .. finder.UnclaimedFiles.Select(Unknown),
        ];
        _constraints.ForEach(constraints => constraints.AddForeignKeys());
        return tables;
    }

    private static RecoveredTable NotRecovered(string name, DamagedFile file)
    {
        var report = new RecoveredTable(null, name) { Lost = file.HasCurrentHeader ? file.Header.RecordCount : null };
        report.Problems.Add(
            $"The records in {FileNames.Table(file.Id)} cannot be read, because it is no longer known which columns they have or once had. "
                + $"To get them, {DefinitionSalvage.Remedy}. A new database that has an empty table of those columns will also do."
        );
        return report;
    }

    private RecoveredTable Unknown(int fileId)
    {
        using var file = new DamagedFile(folder, fileId);
        return NotRecovered(FileNames.Table(fileId), file);
    }

    private RecoveredTable Recover(TableRemains table, List<TableRemains> all)
    {
        TableDefinition? named = table.Entry ?? table.Backup;
        bool isNameLost = named is null || IsTaken(named.LookupName, table, all);
        string name = isNameLost ? MakeUpName(table, all) : named!.Name;
        using var file = new DamagedFile(folder, table.FileId ?? table.Entry?.StorageId ?? table.Id);
        if (new DefinitionSalvage(_catalog, table, file).TryRun(name) is not { } definition)
        {
            RecoveredTable lost = NotRecovered(named?.Name ?? FileNames.Table(file.Id), file);
            lost.IsInternal = named?.Role == TableRole.Internal;
            return lost;
        }

        var report = new RecoveredTable(table.Id, name) { IsInternal = named?.Role == TableRole.Internal, IsNameLost = isNameLost };
        if (isNameLost)
            report.Problems.Add(
                "The table's name is lost. "
                    + $"It has the {Wording.Columns(Array.ConvertAll(definition.Schema.Columns, column => column.Name))}. "
                    + $"Give it its name with Rename-RdbTable, or {DefinitionSalvage.Remedy}."
            );
        report.Problems.AddRange(definition.Problems);
        var salvage = new TableSalvage(file, definition, report);
        salvage.Copy(target, transaction);
        _constraints.Add(new(target, transaction, definition.Schema, report.Problems));
        _constraints[^1].AddOwnRules(salvage.BreaksRules);
        salvage.Report(target.Open(target.Schemas.Find(table.Id)!));
        return report;
    }

    /// <summary>A name from a backup, or from an outdated row, may be another table's by now.</summary>
    private bool IsTaken(string name, TableRemains table, List<TableRemains> all) =>
        target.Schemas.Find(name) is not null
        || (
            (table.Entry is null || table.IsEntryOutdated)
            && all.Exists(other => other != table && Names.Same(other.Entry?.LookupName ?? "", name))
        );

    private string MakeUpName(TableRemains table, List<TableRemains> all)
    {
        string name = FormattableString.Invariant($"Table{table.Id}");
        while (IsTaken(name, table, all))
            name += "_";
        return name;
    }
}
