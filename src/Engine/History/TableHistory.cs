using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>A table that keeps history, as one session sees both.</summary>
/// <param name="readsStateLate">For one who only writes entries, which saves a server a request.</param>
internal sealed class TableHistory(Table table, bool readsStateLate = false)
{
    private HistoryState? _state = readsStateLate ? null : HistoryState.Of(table.Session, table.Schema);
    private readonly RecordBuilder _upgrader = RecordBuilder.ForReading(table.Schema.Layout);

    public Table Table => table;

    public TableSchema Schema => table.Schema;

    public HistoryState State => _state ??= HistoryState.Of(table.Session, table.Schema);

    public EntryTable Entries { get; } = EntryTable.Of(table.Session, table.Schema);

    public static TableHistory Require(Table table)
    {
        if (table.Schema.Definition.Role != TableRole.Tracked)
            throw NotAvailable($"Table '{table.Schema.Name}' keeps no history.", "Enable-RdbHistory starts one, from then on.");
        RequireKey(table.Schema);
        return new(table);
    }

    public static List<TableHistory> All(ISession session) =>
        [
            .. session
                .Schemas.Tables.Where(each => each.Definition.Role == TableRole.Tracked)
                .Select(each => new TableHistory(session.Open(each))),
        ];

    public static IndexDefinition RequireKey(TableSchema table) => table.RequirePrimaryKey("while it keeps history");

    public static EngineException NotAvailable(string problem, string? remedy = null) =>
        new(ErrorKind.HistoryNotAvailable, problem) { Remedy = remedy };

    public static EngineException NoneKept(string database) =>
        NotAvailable($"No table of '{database}' keeps history.", "Enable-RdbHistory starts one, from then on.");

    public bool HasChangesOf(Commit commit) => commit.Id >= State.FirstKept && commit.Tallies.ContainsKey(State.TableId);

    /// <summary>An entry's record in today's columns, or empty. Good until the next call.</summary>
    public ReadOnlySpan<byte> BeforeOf(ReadOnlySpan<byte> entry)
    {
        ReadOnlySpan<byte> record = Entries.BeforeOf(entry);
        try
        {
            if (record.IsEmpty)
                return record;
            if (RecordLayout.VersionOf(record) != Schema.Layout.Version)
                record = Schema.Upgrade(record, _upgrader);
            Schema.Layout.RequireFixedPart(record);
            Schema.Layout.Validate(record);
            return record;
        }
        catch (EngineException error) when (error.NeedsPlace)
        {
            throw InternalTables.Damage($"in commit {Entries.CommitOf(entry)} of table '{Schema.Name}', {error.Fault.Problem}");
        }
    }
}
