using PSRecordDb.Engine.Schema;

namespace PSRecordDb.Engine.Embedded.Repair;

/// <summary>Finds the file of each table, and its definition in a backup, also where the catalog no longer names them.</summary>
internal sealed class TableFinder
{
    private readonly DamagedFolder _folder;
    private readonly SalvagedCatalog _catalog;

    public TableFinder(DamagedFolder folder, SalvagedCatalog catalog, IReadOnlyList<TableSchema> backup)
    {
        _folder = folder;
        _catalog = catalog;
        Tables = catalog.Tables;

        // With a whole catalog, a file that it does not name is left from a table that was never committed.
        bool mayLackTables = catalog.LacksTables || folder.Log.LastUnknownFrame >= 0;
        UnclaimedFiles = [.. folder.FileIds.Where(id => mayLackTables && id >= TableDefinition.FirstUserId && !(id >= catalog.NextFileId))];
        MatchBackup([.. backup.Select(table => table.Definition).Where(table => !table.IsOfCatalog)]);
        Tables.ForEach(ClaimKnownFile);
        ClaimOptimizedFiles();
        Tables.RemoveAll(table => table is { FileId: null, Entry: null, Columns.Count: 0 });
    }

    /// <summary>In the order of their ids.</summary>
    public List<TableRemains> Tables { get; }

    /// <summary>The files of tables of which nothing else is known, in rising order.</summary>
    public List<int> UnclaimedFiles { get; }

    private static bool SharesColumns(TableRemains table, TableDefinition other) =>
        table.Columns.Count == 0
        || table.Columns.Count(own => HasSame(other, own)) * 2 > Math.Min(table.Columns.Count, other.Columns.Length);

    private static bool HasSame(TableDefinition table, Column column) =>
        Array.Exists(table.Columns, other => other.Id == column.Id && Names.Same(other.Name, column.Name));

    /// <summary>A backup has the same ids. A database that the same script has made may only have the same names.</summary>
    private void MatchBackup(List<TableDefinition> unmatched)
    {
        Match((table, other) => table.Entry is { } entry && Names.Same(entry.LookupName, other.LookupName));
        Match((table, other) => table.Id == other.Id && SharesColumns(table, other));
        Match((table, other) => table.Columns.Count == other.Columns.Length && table.Columns.TrueForAll(own => HasSame(other, own)));
        if (!_catalog.LacksTables)
            return;
        Tables.AddRange(
            unmatched
                .Where(other => !Tables.Exists(table => table.Id == other.Id))
                .Select(other => new TableRemains(other.Id) { Backup = other })
                .ToList()
        );
        Tables.Sort((a, b) => a.Id.CompareTo(b.Id));

        void Match(Func<TableRemains, TableDefinition, bool> isSame)
        {
            foreach (TableRemains table in Tables.Where(table => table.Backup is null))
            {
                if (unmatched.FindAll(other => isSame(table, other)) is not [TableDefinition found])
                    continue;
                table.Backup = found;
                unmatched.Remove(found);
            }
        }
    }

    /// <summary>A table's id is the number of its first file, so no other table can have that file.</summary>
    private void ClaimKnownFile(TableRemains table)
    {
        if (
            table.Entry is { } entry
            && (Array.IndexOf(_folder.FileIds, entry.StorageId) >= 0 || (!table.IsEntryOutdated && _folder.Log.LastUnknownFrame < 0))
        )
            Claim(table, entry.StorageId);
        else if (UnclaimedFiles.Contains(table.Id))
            Claim(table, table.Id);
    }

    /// <summary>Optimizing gives all tables new files, in the order of their ids. If some are missing, only the records can tell.</summary>
    private void ClaimOptimizedFiles()
    {
        List<TableRemains> homeless = Tables.FindAll(table => table.FileId is null);
        bool areAllThere = homeless.Count == UnclaimedFiles.Count;
        foreach (TableRemains table in homeless)
        {
            if (areAllThere)
                Claim(table, UnclaimedFiles[0]);
            else if (UnclaimedFiles.FindAll(id => Fits(table, id)) is [int id] && homeless.Count(other => Fits(other, id)) == 1)
                Claim(table, id);
        }
    }

    private bool Fits(TableRemains table, int fileId)
    {
        using var file = new DamagedFile(_folder, fileId);
        return new DefinitionSalvage(_catalog, table, file).TryRun(nameof(Fits))?.Trial is { Fitting: > 0 };
    }

    private void Claim(TableRemains table, int fileId)
    {
        table.FileId = fileId;
        UnclaimedFiles.Remove(fileId);
    }
}
