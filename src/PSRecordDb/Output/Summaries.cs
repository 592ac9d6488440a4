using PSRecordDb.Engine.Changes;

namespace PSRecordDb;

public sealed class RdbTestResult
{
    internal RdbTestResult(string database, List<string> problems)
    {
        Database = database;
        Problems = new(problems);
    }

    public string Database { get; }

    public bool IsValid => Problems.Count == 0;

    public RdbList<string> Problems { get; }
}

public sealed class RdbImportResult
{
    internal RdbImportResult(string table) => Table = table;

    public string Table { get; internal set; }

    public long Added { get; internal set; }

    public long Updated { get; internal set; }

    public long Skipped { get; internal set; }

    public long Rejected { get; internal set; }
}

public sealed class RdbSyncResult
{
    internal RdbSyncResult(string table) => Table = table;

    internal RdbSyncResult(Differ differ, bool removesMissing)
        : this(differ.Schema.Name)
    {
        Added = differ.Added;
        Changed = differ.Changed;
        Removed = removesMissing ? differ.Missing : 0;
        Unchanged = differ.Unchanged;
        Missing = differ.Missing;
        Rejected = differ.Skipped.Count;
    }

    public string Table { get; }

    public long Added { get; }

    public long Changed { get; }

    public long Removed { get; }

    public long Unchanged { get; }

    /// <summary>Records that the input lacks, whether or not they were removed.</summary>
    public long Missing { get; }

    /// <summary>Rows that -SkipInvalid has left out.</summary>
    public long Rejected { get; }

    internal string Describe() =>
        $"{Added} added, {Changed} changed, {Removed} removed, {Unchanged} unchanged{(Rejected > 0 ? $", {Rejected} rejected" : "")}";
}
