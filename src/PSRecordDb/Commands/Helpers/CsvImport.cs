using PSRecordDb.Engine.Changes;
using PSRecordDb.Engine.Csv;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;

namespace PSRecordDb.Commands;

/// <summary>The load of some files into one table.</summary>
internal sealed class CsvImport(Connection db, CsvSource source, LoadOptions options)
{
    private readonly Loader _loader = db.Command.Own(new Loader(source, options));
    private readonly LoadReport _report = new(db, options.Table, options.KeepsRecords);

    public static string TableNameOf(string file) =>
        Path.GetFileNameWithoutExtension(file.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? file[..^3] : file);

    public bool ShouldRun()
    {
        string columns = db.Command.IsWhatIf ? $" into the columns {DescribeColumns()}" : "";
        return db.ShouldChange($"table '{options.Table}'", $"Import {string.Join(", ", source.Files.Select(Describe))}{columns}");
    }

    public LoadResult LoadBatch(IWriteSession session) => _report.Load(session, _loader);

    public void WriteBatch() => _report.WriteBatch();

    /// <summary>Loads every batch in one transaction, and reports only the rows that are left out.</summary>
    public void Rehearse(IWriteSession session)
    {
        var report = new LoadReport(db, options.Table, passesRecords: false);
        while (!_loader.IsDone)
        {
            _loader.RowsCommitted += report.Load(session, _loader).Rows;
            report.WriteBatch();
        }
    }

    /// <summary>Loads what is left, a transaction a batch.</summary>
    public RdbImportResult Finish()
    {
        while (!_loader.IsDone)
        {
            LoadResult batch = db.Write(LoadBatch, create: true);
            _loader.RowsCommitted += batch.Rows;
            WriteBatch();
        }

        _report.Totals.Table = _loader.Schema!.Name;
        _report.WriteVerbose();
        return _report.Totals;
    }

    private static string Describe(CsvFile file)
    {
        char delimiter = file.Dialect.Delimiter;
        return $"{file.Name} (delimiter {(delimiter == '\t' ? "tab" : $"'{delimiter}'")}, encoding {file.EncodingName})";
    }

    private string DescribeColumns()
    {
        TableSchema? existing = db.Exists() ? db.Read(session => Loader.FindTarget(session.Schemas, options)) : null;
        var inference = new Inference(source, options, existing);
        inference.Warn();
        IEnumerable<Column> columns = (existing?.Columns ?? []).Concat(inference.Columns);
        return string.Join(", ", columns.Select(column => $"{column.Name} [{column.Type.Name}]"));
    }
}
