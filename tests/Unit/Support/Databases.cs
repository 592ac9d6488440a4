using System.Text;
using PSRecordDb.Engine.Spilling;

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

    public static string Server => Environment.GetEnvironmentVariable("RDB_POSTGRES");

    public static Waiter Patience => new(TimeSpan.FromSeconds(60), CancellationToken.None);

    public static IStore Open(IFileSystem files, StoreOptions options = null) => new EmbeddedStore(files, Matcher, options ?? Tiny);

    public static IStore InMemory(StoreOptions options = null)
    {
        IStore database = Open(new MemoryFileSystem(), options);
        database.CreateIfMissing(Patience);
        return database;
    }

    /// <summary>On the server if there is one to test, and else in memory.</summary>
    public static IStore OfEitherStore(StoreOptions options = null)
    {
        if (Server is not { } server)
            return InMemory(options);
        IStore database = StoreFactory.At(ServerAddress.Parse($"{server}?schema={Guid.NewGuid()}&sslmode=disable"), Matcher);
        database.CreateIfMissing(Patience);
        return database;
    }

    public static Column Column(string name, string type) => new(0, name, ColumnType.Parse(type));

    public static void Write(this IStore database, Action<IWriteSession> work)
    {
        using IWriteSession session = database.BeginWrite(Patience, create: true);
        work(session);
        session.Commit();
    }

    public static void Change(this IWriteSession session, string table, Action<ITableWriter> work)
    {
        using IChangeSet changes = session.BeginChanges(Blame.Plain);
        work(changes.For(session.Schemas.Require(table)));
        changes.Finish();
    }

    public static RecordId Add(this ITableWriter writer, params object[] values) =>
        writer.Insert(new RecordBuilder(writer.Schema.Layout).Build(values), Blame.NoRow);

    public static object[] Values(this Table table, ReadOnlySpan<byte> record)
    {
        byte[] bytes = record.ToArray();
        return [.. table.Schema.Layout.Fields.Select(field => field.Read(bytes))];
    }

    /// <summary>Below the seam, for tests of pages.</summary>
    public static WriteTransaction BeginWritingPages(this IStore database) =>
        ((EmbeddedStore)database).BeginWritingPages(Patience, create: false);

    /// <summary>Null if no record has the key.</summary>
    public static (RecordId Id, byte[] Record)? ByKey(this Table table, params object[] key)
    {
        (RecordId, byte[])? found = null;
        new KeyLookup(table, TextConventions.None).ForEachByKey([key], records => found = (records.Id, records.Record.ToArray()));
        return found;
    }

    /// <summary>Null if no record has the id.</summary>
    public static byte[] ById(this Table table, RecordId id)
    {
        using FetchStream found = table.Session.FetchById(table.Schema, [id]);
        return found.Next() ? found.Record.ToArray() : null;
    }

    public static List<RecoveredTable> RepairFrom(this IStore copy, IStore damaged, IReadOnlyList<TableSchema> backup)
    {
        using IWriteSession plain = copy.BeginWrite(Patience, create: true);
        List<RecoveredTable> reports = ((IRecoverableStore)damaged).Salvage(plain, backup, Patience);
        HistoryRepair.MendAndCommit(plain, reports, () => DateTime.UtcNow, Warnings.Unheard);
        return reports;
    }

    public static List<string> Problems(this IStore database)
    {
        using ISession session = database.BeginRead(Patience);
        return session.FindProblems();
    }

    /// <summary>Every user table's definition and records, as text.</summary>
    public static string Dump(this IStore database)
    {
        if (!database.Exists(Patience))
            return Nothing;
        using ISession session = database.BeginRead(Patience);
        return string.Concat(
            session.Schemas.UserTables().OrderBy(table => table.Name, StringComparer.Ordinal).Select(table => session.Open(table).Dump())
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
            text.Append(table.Show(records.Record)).Append('\n');
        return definition.Role == TableRole.Tracked ? $"{text}{DumpHistory(table)}" : text.ToString();
    }

    public static string Show(this Table table, ReadOnlySpan<byte> record) =>
        record.IsEmpty ? "" : string.Join('|', table.Values(record).Select((value, i) => Show(value, table.Schema.Columns[i].Type)));

    private static string DumpHistory(Table table)
    {
        using var changes = new ChangeList(table.Scratch);
        changes.AddFrom(new(table), CommitLog.Require(table.Session).Committed, null);
        var text = new StringBuilder("## history\n");
        for (ItemReader items = changes.Read(); items.Next();)
        {
            var change = new PastChange(items.Payload);
            text.Append(FormattableString.Invariant($"{change.Commit}: {table.Show(change.Before)} > {table.Show(change.After)}\n"));
        }

        return text.ToString();
    }

    private static string Show(object value, ColumnType type) =>
        value is null || type.Kind == DataType.Object ? ObjectJson.Format(value) : ValueText.Format(value);
}
