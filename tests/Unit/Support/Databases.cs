using System.Text;
using PSRecordDb.Engine.Filters;

namespace PSRecordDb.Tests.Support;

internal static class Databases
{
    public const string Nothing = "no database";

    /// <summary>Budgets so small that a few dozen records spill, bypass the log and cause checkpoints.</summary>
    public static StoreOptions Tiny { get; } =
        new()
        {
            CachePages = 8,
            DirtyPages = 6,
            DirectPages = 4,
            CheckpointFrames = 24,
            OpenFiles = 4,
            SortBytes = 2048,
            SpoolBytes = 4096,
        };

#if NET
    private static WildcardFactory Matcher => PSRecordDb.Hosting.Wildcards.Compile;
#else
    // Without PowerShell. The only pattern is that of the fixture's check, which none of its records matches.
    private static WildcardFactory Matcher => (_, _) => _ => false;
#endif

    public static Waiter Patience => new(TimeSpan.FromSeconds(60), CancellationToken.None);

    public static Database Open(IFileSystem files, StoreOptions options = null) => new(files, Matcher, options ?? Tiny);

    public static Database InMemory(StoreOptions options = null)
    {
        Database database = Open(new MemoryFileSystem(), options);
        database.CreateIfMissing(Patience);
        return database;
    }

    public static Column Column(string name, string type) => new(0, name, ColumnType.Parse(type));

    public static void Write(this Database database, Action<WriteSession> work)
    {
        using WriteSession session = database.BeginWrite(Patience, create: true);
        work(session);
        session.Commit();
    }

    public static void Change(this WriteSession session, string table, Action<TableWriter> work)
    {
        using var changes = new ChangeSet(session, Blame.Plain);
        work(changes.For(session.Schemas.Require(table)));
        changes.Finish();
    }

    public static RecordId Add(this TableWriter writer, params object[] values) =>
        writer.Insert(new RecordBuilder(writer.Table.Schema.Layout).Build(values), Blame.NoRow);

    public static object[] Values(this Table table, ReadOnlySpan<byte> record)
    {
        byte[] bytes = record.ToArray();
        return [.. table.Schema.Layout.Fields.Select(field => field.Read(bytes))];
    }

    public static List<string> Problems(this Database database)
    {
        using Session session = database.BeginRead(Patience);
        return IntegrityCheck.Run(session);
    }

    /// <summary>Every user table's definition and records, as text.</summary>
    public static string Dump(this Database database)
    {
        if (!database.Exists(Patience))
            return Nothing;
        using Session session = database.BeginRead(Patience);
        return string.Concat(
            session.Schemas.UserTables.OrderBy(table => table.Name, StringComparer.Ordinal).Select(table => session.Open(table).Dump())
        );
    }

    public static string Dump(this Table table)
    {
        TableDefinition definition = table.Schema.Definition;
        IEnumerable<string> parts = definition
            .Columns.Select(column => $"{column.Name}:{column.Type.Name}")
            .Concat(definition.Indexes.Select(index => index.Name))
            .Concat(definition.Checks.Select(check => check.Name));
        var text = new StringBuilder($"# {definition.Name} {string.Join(' ', parts)}\n");
        using RecordStream records = table.Run(Query.Everything);
        while (records.Next())
            text.AppendJoin('|', table.Values(records.Record).Select((value, i) => Show(value, definition.Columns[i].Type))).Append('\n');
        return text.ToString();
    }

    private static string Show(object value, ColumnType type) =>
        value is null || type.Kind == DataType.Object ? ObjectJson.Format(value) : ValueText.Format(value);
}
