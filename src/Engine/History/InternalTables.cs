using PSRecordDb.Engine.Expressions;
using PSRecordDb.Engine.Queries;
using PSRecordDb.Engine.Schema;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.History;

/// <summary>The ordinary work on tables in which history is kept.</summary>
internal static class InternalTables
{
    public static Table? OpenInternal(this ISession session, string name) =>
        session.Schemas.Find(TableDefinition.InternalName(name)) is { } schema ? session.Open(schema) : null;

    public static Table RequireInternal(this ISession session, string name) =>
        session.OpenInternal(name) ?? throw Damage($"its table {name} is missing");

    /// <param name="columns">Their ids are their positions plus one.</param>
    /// <param name="indexes">Their slots are their positions.</param>
    public static Table CreateInternal(this IWriteSession session, string name, Column[] columns, params IndexDefinition[] indexes)
    {
        TableSchema bare = session.Create(new(Id: 0, name, StorageId: 0, Version: 0, columns, [], [], []) { Role = TableRole.Internal });
        return session.Open(session.Alter(bare, bare.Definition with { Indexes = indexes }));
    }

    public static Column[] Columns(params (string Name, DataType Kind)[] columns) =>
        [.. columns.Select((column, i) => new Column(i + 1, column.Name, ColumnType.Of(column.Kind)))];

    public static bool HasColumns(this TableSchema table, Column[] columns) =>
        table.Columns.Select(column => (column.Name, column.Type)).SequenceEqual(columns.Select(column => (column.Name, column.Type)));

    /// <summary>For a table whose name and role are lost.</summary>
    public static bool LooksLikeOne(TableSchema table) =>
        EntryTable.LooksLikeOne(table) || new[] { CommitLog.Columns, CommitNotes.Columns, HistoryState.Columns }.Any(table.HasColumns);

    public static Filter Where(int columnId, Relation relation, object value) =>
        new Filter.Comparison(columnId, relation, value, CaseSensitive: false, WhenNull: false);

    public static IEnumerable<object?[]> Rows(this Table table, Query query)
    {
        using RecordStream records = table.Run(query);
        while (records.Next())
            yield return table.ValuesOf(records);
    }

    public static object?[] ValuesOf(this Table table, RecordStream current) =>
        Array.ConvertAll(table.Schema.Layout.Fields, field => field.Read(current.Record));

    /// <summary>Removes the records that a filter matches, and adds one if there are values for it.</summary>
    public static void Replace(this IWriteSession session, Table table, Filter outdated, object?[]? values = null) =>
        Replace(session, table, table.Run(new(outdated)), values);

    public static void Add(this IWriteSession session, Table table, object?[] values) =>
        Replace(session, table, (RecordStream?)null, values);

    public static void Remove(this IWriteSession session, Table table, Query candidates, RecordTest isOutdated) =>
        Replace(session, table, new NarrowedStream(table.Run(candidates), new Predicate.Of(isOutdated), 0, long.MaxValue), null);

    private static void Replace(IWriteSession session, Table table, RecordStream? outdated, object?[]? values)
    {
        using var removed = new RecordSpool(session.Scratch);
        using (outdated)
        {
            if (outdated is not null)
                removed.AddAll(outdated);
        }

        if (removed.Count == 0 && values is null)
            return;

        using IChangeSet changes = session.BeginChanges(Blame.Plain);
        ITableWriter writer = changes.For(table.Schema);
        using RecordStream records = removed.Read();
        while (records.Next())
            writer.Remove(records.Id, records.Record);
        if (values is not null)
            writer.Insert(new RecordBuilder(table.Schema.Layout).Build(values), Blame.NoRow);
        changes.Finish();
    }

    public static EngineException Damage(string what) =>
        new(ErrorKind.DatabaseCorrupt, $"The history is damaged: {what}.")
        {
            Remedy =
                "For a folder, Repair-RdbDatabase makes a copy with all records and the part of the history that is sound. "
                + "On a server, restore a backup, or discard the history with Disable-RdbHistory.",
        };
}
