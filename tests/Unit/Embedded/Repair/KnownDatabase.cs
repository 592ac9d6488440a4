using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Embedded.Indexes;

namespace PSRecordDb.Tests.Embedded.Repair;

/// <param name="Pages">The addresses of the pages that hold its bytes. A forward is not among them.</param>
internal sealed record KnownRecord(string Text, object Key, long[] Pages);

internal sealed record KnownTable(TableDefinition Definition, List<KnownRecord> Records, long[] KeyPages);

/// <summary>A database with every kind of page, and all that a repair of it may be compared with.</summary>
internal sealed class KnownDatabase
{
    private static readonly StoreOptions LongLog = new() { DirectPages = 6, CheckpointFrames = 100_000 };

    /// <param name="keepsLog">The last commits are only in the log, as after a crash or while it is in use.</param>
    public KnownDatabase(Shell shell, int seed, bool isOptimized, bool keepsLog, bool isEverCheckpointed = true)
    {
        var random = new Random(seed);
        var disk = new SimulatedDisk();
        shell.Use(Databases.Open(disk, LongLog));
        Run(
            """
            1..40 | % { @{ Code = "Site$_" } } | Add-RdbRecord Site -Create -PrimaryKey Code
            1..4 | % { $row = [ordered]@{}; foreach ($i in 1..22) { $row["Column$_-$i"] = ('', "v$i", $i)[$i % 3] }; $row | Add-RdbRecord "Wide$_" -Create }
            New-RdbTable Host ([ordered]@{ Id = @{ Type = 'int'; Identity = $true }; Site = 'string'; Gone = 'string'; Tag = 'varchar(9)'; Note = 'string' }) -PrimaryKey Id
            1..500 | % { @{ Site = "Site$(1 + $_ % 40)"; Gone = 'g'; Tag = "t$_"; Note = 'n' * ($_ % 50) } } | Add-RdbRecord Host
            Add-RdbConstraint Host -ForeignKey Site -References Site
            Add-RdbConstraint Host -UniqueKey Tag
            Add-RdbConstraint Host -Check { $_.Id -gt 0 }
            1..300 | % { @{ Text = "line $_ " * 5 } } | Add-RdbRecord Log -Create
            Remove-RdbColumn Host Gone
            Enable-RdbHistory Host -KeepDays 30
            """
        );
        Changes(6);
        if (isOptimized)
            Run("Optimize-RdbDatabase");
        Run("Add-RdbColumn Host Ram int -Default 8");
        if (isEverCheckpointed)
            shell.Use(Databases.Open(disk, LongLog));
        Changes(8);
        Backup = ReadSchemas(disk);
        Disk = disk.AfterKill();
        shell.CloseDatabase();
        if (!keepsLog)
            Disk = disk;
        Describe();

        void Changes(int count)
        {
            for (int i = 0; i < count; i++)
            {
                int n = random.Next(7, 40);
                Run(
                    (i % 4) switch
                    {
                        0 => $"Set-RdbRecord Host {{ $_.Id % {n} -eq 1 }} -Set @{{ Note = {{ 'grown{i}' * {n * 3} }} }}",
                        1 => $"Set-RdbRecord Host {{ $_.Id % 97 -eq 3 }} -Set @{{ Note = {{ \"large $($_.Id) {n} \" * 900 }} }}",
                        2 => $"Remove-RdbRecord Host {{ $_.Id % {n} -eq 2 }}; Remove-RdbRecord Log {{ $_.Text -like 'line {n}*' }}",
                        _ => $"1..{n * 9} | % {{ @{{ Site = 'Site1'; Tag = \"$_-{Versions.Count}\"; Note = 'a' * 90 }} }} | Add-RdbRecord Host",
                    }
                );
            }
        }

        void Run(string script)
        {
            foreach (string command in script.Split('\n'))
            {
                shell.Run(command);
                Remember(disk);
            }
        }
    }

    public SimulatedDisk Disk { get; }

    public IReadOnlyList<TableSchema> Backup { get; }

    public List<KnownTable> Tables { get; } = [];

    /// <summary>Every record that there ever was, with its table's id, and without the column that was added last.</summary>
    public HashSet<(int, string)> Versions { get; } = [];

    /// <summary>For each table, the addresses of the pages with its columns' rows.</summary>
    public ILookup<int, long> ColumnPages { get; private set; }

    /// <summary>The address of each frame's page.</summary>
    public List<long> Frames { get; } = [];

    /// <summary>The frames before the last commit that hold the newest copy of a page with users' records.</summary>
    public int[] LastCopiesOfRecords =>
        field ??= [
            .. Tables
                .Where(table => !table.Definition.IsSystem)
                .SelectMany(table => table.Records.Select(record => Frames.LastIndexOf(record.Pages[0])))
                .Where(frame => frame >= 0 && frame < LastCommitStart)
                .Distinct(),
        ];

    public int LastCommitStart { get; private set; }

    public static string WithoutAddedColumn(string record) => record.EndsWith("|8", StringComparison.Ordinal) ? record[..^2] : record;

    public static List<string> Read(RecordSource source)
    {
        List<string> texts = [];
        using RecordStream records = source.Run(Query.Everything);
        while (records.Next())
            texts.Add(source.Session.Open(source.Schema).Show(records.Record));
        return texts;
    }

    private static List<TableSchema> ReadSchemas(SimulatedDisk disk)
    {
        using IStore store = Databases.Open(disk.AfterKill());
        using ISession session = store.BeginRead(Databases.Patience);
        return [.. session.Schemas.Tables];
    }

    private static long[] PagesOf(PagedFile file, Place place)
    {
        var page = new SlottedPage(file.Read(place.Page), file, place.Page);
        if (page[place.Slot].State == SlotState.Forwarded)
            page = HeapReader.Follow(file, page, place, out place);
        List<int> pages = [place.Page];
        if (page[place.Slot].Overflows)
            Overflow.Read(file, place.Page, page.BodyOf(page[place.Slot]), null, pages.Add);
        return [.. pages.Select(number => Page.Address(file.Id, number))];
    }

    private void Remember(SimulatedDisk disk)
    {
        using IStore store = Databases.Open(disk.AfterKill());
        using ISession session = store.BeginRead(Databases.Patience);
        foreach (TableSchema table in session.Schemas.UserTables())
            Versions.UnionWith(Read(session.Open(table)).Select(text => (table.Definition.Id, WithoutAddedColumn(text))));
    }

    private void Describe()
    {
        using IStore store = Databases.Open(Disk.AfterKill());
        using ISession session = store.BeginRead(Databases.Patience);
        foreach (TableSchema schema in session.Schemas.Tables)
        {
            PagedFile file = ((EmbeddedSession)session).Tables.Open(schema).File;
            Table table = session.Open(schema);
            List<KnownRecord> known = [];
            using RecordStream records = table.Run(Query.Everything);
            while (records.Next())
                known.Add(new(table.Show(records.Record), table.Values(records.Record)[0], PagesOf(file, records.Id.Place)));
            List<long> keyPages = [Page.Address(file.Id, Page.Header)];
            if (schema.PrimaryKey is { } key)
                TreeWalk.Visit(file, key.Slot, node => keyPages.Add(Page.Address(file.Id, node.Number)));
            Tables.Add(new(schema.Definition, known, [.. keyPages]));
        }

        ColumnPages = Tables[1].Records.ToLookup(row => (int)row.Key, row => row.Pages[0]);
        byte[] log = Disk[FileNames.Log];
        for (int at = 0; LogFormat.FrameOffset(at + 1) <= log.Length; at++)
        {
            var frame = Frame.Read(log.AsSpan((int)LogFormat.FrameOffset(at)));
            Frames.Add(frame.Address);
            LastCommitStart = frame.SyncedFrames;
        }
    }
}
