using Xunit.Abstractions;

namespace PSRecordDb.Tests.Embedded.Repair;

/// <summary>Damage of every kind to a database of known contents. The repair must give a valid one with exactly what survives.</summary>
[Trait("Soak", "Repair")]
public sealed class RepairModelTests(ITestOutputHelper output)
{
    private static readonly int Seeds = Seeded.Scale(1, 12);

    private enum Harm
    {
        FlippedBit,
        Zeros,
        Noise,
        OtherPage,
        Cut,
        Missing,
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, true)]
    public void Damage_to_a_table_file_costs_exactly_the_records_on_its_pages(bool isOptimized, bool keepsLog)
    {
        using var shell = new Shell();
        int cases = 0;
        for (int seed = 1; seed <= Seeds; seed++)
        {
            var known = new KnownDatabase(shell, seed, isOptimized, keepsLog);
            var random = new Random(seed);
            foreach (KnownTable table in known.Tables)
            {
                int fileId = table.Definition.StorageId;
                foreach (int page in PagesOfEachKind(known.Disk[FileNames.Table(fileId)], table.Definition.IsOfCatalog, random))
                {
                    foreach (Harm harm in Seeded.IsSoak || page == Page.Header ? Enum.GetValues<Harm>() : [(Harm)random.Next(5)])
                    {
                        SimulatedDisk disk = known.Disk.AfterKill();
                        HashSet<long> spoilt = [.. Spoil(disk, fileId, page, harm, random).Except(known.Frames)];
                        string context = $"seed {seed}, {harm} at page {page} of {table.Definition.Name}";
                        AssertSurvivors(known, disk, spoilt, backup: [], context);
                        if (table.Definition.IsOfCatalog)
                            AssertSurvivors(known, disk, spoilt, known.Backup, $"{context}, with a backup");
                        cases++;
                    }
                }
            }
        }

        output.WriteLine($"{cases} damaged databases");
        Assert.True(cases > 100, $"Only {cases} kinds of damage were tried.");
    }

    [Fact]
    public void Damage_in_many_places_at_once_invents_nothing()
    {
        using var shell = new Shell();
        var known = new KnownDatabase(shell, 1, isOptimized: true, keepsLog: false);
        for (int seed = 1; seed <= Seeded.Scale(40, 3000); seed++)
        {
            var random = new Random(seed);
            SimulatedDisk disk = known.Disk.AfterKill();
            HashSet<long> spoilt = [];
            foreach (int fileId in known.Tables.Select(table => table.Definition.StorageId).Where(_ => random.Next(3) == 0))
            {
                int page = random.Next(disk[FileNames.Table(fileId)].Length / Page.Size) - 1;
                spoilt.UnionWith(Spoil(disk, fileId, page, (Harm)random.Next(6), random));
            }

            AssertSurvivors(known, disk, spoilt, seed % 2 == 0 ? known.Backup : [], $"seed {seed}", mayLoseTables: true);
        }
    }

    [Fact]
    public void Damage_to_the_log_never_brings_back_an_older_version_without_a_word()
    {
        using var shell = new Shell();
        int outdated = 0;
        for (int seed = 1; seed <= Seeds; seed++)
        {
            var known = new KnownDatabase(shell, seed, isOptimized: seed % 2 == 0, keepsLog: true);
            var random = new Random(seed);
            for (int i = 0; i < Seeded.Scale(120, 1000); i++)
            {
                SimulatedDisk disk = known.Disk.AfterKill();
                Harm harm = i < 3 ? Harm.Missing - i : random.Pick(Harm.FlippedBit, Harm.FlippedBit, Harm.Zeros, Harm.Noise, Harm.Cut);
                int at = i % 10 == 3 ? random.Next(LogFormat.HeaderSize) : random.Next(disk[FileNames.Log].Length);
                if (i % 10 == 4)
                    at = (int)LogFormat.FrameOffset(random.Next(known.Frames.Count)) + random.Next(LogFormat.FrameHeaderSize);
                if (i % 10 > 5)
                    at = (int)LogFormat.FrameOffset(random.Pick(known.LastCopiesOfRecords)) + random.Next(LogFormat.FrameSize);
                int[] frames = SpoilLog(disk, at, harm, random, known.Frames.Count);
                outdated += AssertVersions(known, disk, frames, harm, $"seed {seed}, {harm} at byte {at} of the log");
            }
        }

        Assert.True(outdated > 5, $"Only {outdated} repairs had outdated records.");
    }

    [Fact]
    public void Damage_to_a_log_that_has_the_catalog_too_invents_nothing()
    {
        using var shell = new Shell();
        var known = new KnownDatabase(shell, 1, isOptimized: false, keepsLog: true, isEverCheckpointed: false);
        int[] frames = [.. Enumerable.Range(0, known.Frames.Count).Where(frame => Page.FileOf(known.Frames[frame]) < TableDefinition.FirstUserId)];
        for (int seed = 1; seed <= Seeded.Scale(40, 3000); seed++)
        {
            var random = new Random(seed);
            SimulatedDisk disk = known.Disk.AfterKill();
            int at = (int)LogFormat.FrameOffset(frames[^random.Next(1, seed % 2 == 0 ? 12 : frames.Length)]) + random.Next(LogFormat.FrameSize);
            SpoilLog(disk, at, random.Pick(Harm.FlippedBit, Harm.Zeros, Harm.Cut), random, known.Frames.Count);

            (IStore copy, List<RecoveredTable> reports) = Repair(disk, [], $"seed {seed}");

            using ISession session = copy.BeginRead(Databases.Patience);
            foreach (KnownTable table in known.Tables.Where(table => !table.Definition.IsSystem))
            {
                List<string> found = Recovered(session, table);
                Assert.All(found, text => Assert.Contains((table.Definition.Id, KnownDatabase.WithoutAddedColumn(text)), known.Versions));
                bool isExact = found.Order().SequenceEqual(table.Records.Select(record => record.Text).Order());
                Assert.True(isExact || reports.Exists(report => report.Problems.Count > 0 && !report.IsInternal), $"seed {seed}");
            }
        }
    }

    private static IEnumerable<int> PagesOfEachKind(byte[] file, bool all, Random random)
    {
        int[] pages = [.. Enumerable.Range(0, Math.Max(0, (file.Length / Page.Size) - 1))];
        random.Shuffle(pages);
        return pages.GroupBy(page => file[Page.Offset(page)]).SelectMany(kind => kind.Take(all ? 99 : Seeded.Scale(3, 12))).Append(Page.Header);
    }

    /// <summary>Gives the addresses of the pages that it has spoilt.</summary>
    private static IEnumerable<long> Spoil(SimulatedDisk disk, int fileId, int page, Harm harm, Random random)
    {
        string name = FileNames.Table(fileId);
        byte[] before = disk[name];
        byte[] bytes = disk[name];
        int at = (int)Math.Min(Page.Offset(page), bytes.Length);
        Span<byte> run = bytes.AsSpan(at, Math.Min(bytes.Length - at, Page.Size * random.Pick(1, 1, 3)));
        if (harm == Harm.FlippedBit && !run.IsEmpty)
            run[random.Next(Page.Size)] ^= (byte)(1 << random.Next(8));
        else if (harm == Harm.Zeros)
            run.Clear();
        else if (harm == Harm.Noise)
            random.NextBytes(run);
        else if (harm == Harm.OtherPage && !run.IsEmpty)
            before.AsSpan((at + Page.Size) % before.Length, Page.Size).CopyTo(run);
        else
            bytes = bytes[..(harm == Harm.Missing ? 0 : Math.Min(bytes.Length, at + random.Pick(0, 100)))];
        disk[name] = bytes;
        if (harm == Harm.Missing)
            disk.Delete(name);
        return Enumerable
            .Range(-1, before.Length / Page.Size)
            .Where(number => !bytes.Skip((int)Page.Offset(number)).Take(Page.Size).SequenceEqual(before.Skip((int)Page.Offset(number)).Take(Page.Size)))
            .Select(number => Page.Address(fileId, number));
    }

    /// <summary>Gives the frames that it may have spoilt.</summary>
    private static int[] SpoilLog(SimulatedDisk disk, int at, Harm harm, Random random, int frames)
    {
        byte[] log = disk[FileNames.Log];
        int end = harm switch
        {
            Harm.FlippedBit => at + 1,
            Harm.Cut or Harm.Missing => log.Length,
            _ => Math.Min(log.Length, at + random.Pick(512, 4096, 20_000)),
        };
        if (harm == Harm.FlippedBit)
            log[at] ^= (byte)(1 << random.Next(8));
        else if (harm == Harm.Zeros)
            log.AsSpan(at..end).Clear();
        else
            random.NextBytes(log.AsSpan(at..end));

        // A log that is cut between two commits is a sound log of an earlier time, which nothing can tell.
        disk[FileNames.Log] = harm == Harm.Cut ? log[..Math.Max(at | 1, LogFormat.HeaderSize + 1)] : log;
        if (harm == Harm.Missing)
            disk.Delete(FileNames.Log);
        return [.. Enumerable.Range(0, frames).Where(frame => harm == Harm.Missing || (LogFormat.FrameOffset(frame) < end && LogFormat.FrameOffset(frame + 1) > at))];
    }

    private static (IStore Copy, List<RecoveredTable> Reports) Repair(SimulatedDisk disk, IReadOnlyList<TableSchema> backup, string context)
    {
        disk.Before = operation => Assert.True(operation < DiskOperation.Create, $"{context}: the original was written to.");
        IStore copy = Databases.Open(new MemoryFileSystem(), StoreOptions.Default);
        List<RecoveredTable> reports = null;
        using (IStore damaged = Databases.Open(disk))
        {
            Exception error = Record.Exception(() => reports = copy.RepairFrom(damaged, backup));
            Assert.True(error is null, $"{context}: {error}");
        }

        Assert.Equal(0, disk.OpenHandles);
        List<string> problems = copy.Problems();
        Assert.True(problems.Count == 0, $"{context}: {string.Join('\n', problems)}");
        return (copy, reports);
    }

    private static List<string> Recovered(ISession session, KnownTable table) =>
        session.Schemas.Find(table.Definition.Id) is { } schema ? KnownDatabase.Read(session.Open(schema)) : [];

    private static void AssertSurvivors(
        KnownDatabase known,
        SimulatedDisk disk,
        HashSet<long> spoilt,
        IReadOnlyList<TableSchema> backup,
        string context,
        bool mayLoseTables = false
    )
    {
        (IStore copy, List<RecoveredTable> reports) = Repair(disk, backup, context);
        using ISession session = copy.BeginRead(Databases.Patience);
        bool lostEntries = known.Tables[0].Records.Exists(row => spoilt.Overlaps(row.Pages));
        foreach (KnownTable table in known.Tables.Where(table => !table.Definition.IsSystem))
        {
            RecoveredTable report = reports.Find(each => each.Id == table.Definition.Id);
            string said = $"{context}, table {table.Definition.Name}: {string.Join('\n', reports.SelectMany(each => each.Problems))}";
            List<KnownRecord> lost = table.Records.FindAll(record => spoilt.Overlaps(record.Pages));
            List<string> expected = [.. table.Records.Except(lost).Select(record => record.Text)];
            List<string> found = Recovered(session, table);
            bool lostColumns = spoilt.Overlaps(known.ColumnPages[table.Definition.Id]);
            bool mayBeUnreadable = backup.Count == 0 && (lostColumns || (lostEntries && table.Definition.Dropped.Length > 0));
            if (mayBeUnreadable || (mayLoseTables && lostEntries))
            {
                // A table that lacks its last column has the rest of each record, or nothing.
                Assert.True(found.TrueForAll(text => expected.Contains(text) || (lostColumns && expected.Contains($"{text}|8"))), said);
                Assert.True(found.Count == expected.Count || said.Contains("-SchemaFrom", StringComparison.Ordinal), said);
                continue;
            }

            Assert.True(expected.Order().SequenceEqual(found.Order()), $"{found.Count} of {expected.Count} records; {said}");
            Assert.True(spoilt.Any(page => Page.FileOf(page) == table.Definition.StorageId) || expected.SequenceEqual(found), said);
            Assert.True(report.Recovered == found.Count && (report.Lost ?? lost.Count) == lost.Count, said);
            Assert.True(report.Lost is not null || spoilt.Contains(table.KeyPages[0]), said);
            Assert.True(lost.Count == 0 || report.Problems.Count > 0, said);
            string[] lostKeys = [.. lost.Select(record => $"{record.Key}".ToLowerInvariant()).Order()];
            if (session.Schemas.Find(table.Definition.Id).PrimaryKey is not null && !spoilt.Overlaps(table.KeyPages))
                Assert.Equal(lostKeys, report.LostKeys.Select(key => $"{key[0]}").Order());
            Assert.Subset(lostKeys.ToHashSet(), report.LostKeys.Select(key => $"{key[0]}").ToHashSet());
            AssertRules(table.Definition, session.Schemas.Find(table.Definition.Id).Definition, report, said);
            if (session.Schemas.Find(table.Definition.Id).Definition.Role == TableRole.Tracked)
                AssertPast(known, session, table, lost, report, said);
        }
    }

    /// <summary>Nothing of the definition goes without a word.</summary>
    private static void AssertRules(TableDefinition before, TableDefinition after, RecoveredTable report, string said)
    {
        string problems = string.Concat(report.Problems);
        Assert.True(after.Indexes.Length == before.Indexes.Length || problems.Contains(" key ", StringComparison.Ordinal), said);
        Assert.True(after.Checks.Length == before.Checks.Length || problems.Contains("check", StringComparison.Ordinal), said);
        Assert.True(after.Role == before.Role || problems.Contains("history", StringComparison.Ordinal), said);
        Assert.True(after.Name == before.Name || problems.Contains("name", StringComparison.Ordinal), said);
    }

    /// <summary>As far back as the history still goes, it tells what it told before, except of lost records.</summary>
    private static void AssertPast(KnownDatabase known, ISession repaired, KnownTable table, List<KnownRecord> lost, RecoveredTable report, string said)
    {
        using IStore store = Databases.Open(known.Disk.AfterKill());
        using ISession original = store.BeginRead(Databases.Patience);
        long last = CommitLog.Require(original).Committed.Last;
        long since = HistoryState.Of(repaired, repaired.Schemas.Find(table.Definition.Id)).Since;
        Assert.True(since == 0 || string.Concat(report.Problems).Contains("history", StringComparison.Ordinal), said);
        if (since > last || string.Concat(report.Problems).Contains("begins anew", StringComparison.Ordinal))
            return;
        HashSet<string> lostKeys = [.. lost.Select(record => $"{record.Key}")];
        Assert.True(AsOf(original).Where(text => !lostKeys.Contains(text.Split('|')[0])).SequenceEqual(AsOf(repaired)), said);

        List<string> AsOf(ISession session)
        {
            Table present = session.Open(session.Schemas.Find(table.Definition.Id));
            return KnownDatabase.Read(PastTable.At(present, new(null, since), new(session, () => DateTime.UtcNow, Warnings.Unheard), Warnings.Unheard));
        }
    }

    /// <summary>Gives the number of tables that have outdated records.</summary>
    private static int AssertVersions(KnownDatabase known, SimulatedDisk disk, int[] frames, Harm harm, string context)
    {
        (IStore copy, List<RecoveredTable> reports) = Repair(disk, [], context);
        using ISession session = copy.BeginRead(Databases.Patience);
        HashSet<long> spoilt = [.. frames.Where(frame => known.Frames.LastIndexOf(known.Frames[frame]) == frame).Select(frame => known.Frames[frame])];
        bool hasLastCommit = frames.All(frame => frame < known.LastCommitStart);
        foreach (KnownTable table in known.Tables.Where(table => !table.Definition.IsSystem))
        {
            RecoveredTable report = reports.Find(each => each.Id == table.Definition.Id);
            string said = $"{context}, table {table.Definition.Name}: {string.Join('\n', report.Problems)}";
            HashSet<string> present = [.. table.Records.Select(record => record.Text)];
            List<string> found = Recovered(session, table);
            List<string> older = found.FindAll(text => !present.Contains(text));
            Assert.True(found.Distinct().Count() == found.Count, said);
            Assert.True(older.TrueForAll(text => known.Versions.Contains((table.Definition.Id, KnownDatabase.WithoutAddedColumn(text)))), said);
            Assert.True(older.Count == 0 || said.Contains("older versions", StringComparison.Ordinal), said);
            Assert.True(report.Lost is null || report.Lost == present.Count - found.Count, said);
            if (report.Lost is not null && report.OutdatedKeys.Count > 0)
                Assert.Subset(report.OutdatedKeys.Select(key => $"{key[0]}").ToHashSet(), older.Select(text => text.Split('|')[0]).ToHashSet());

            // Where not even the address of a lost page is known, a large record cannot be told from a mixture of two versions.
            bool hasUnknownPages = said.Contains("Part of the log cannot be read", StringComparison.Ordinal);
            IEnumerable<KnownRecord> sound = table.Records.Where(record => !spoilt.Overlaps(record.Pages) && (!hasUnknownPages || record.Pages.Length == 1));
            string[] missing = [.. sound.Select(record => record.Text).Except(found)];
            Assert.True(!hasLastCommit || missing.Length == 0, $"{missing.Length} sound records are missing after {harm}; {said}");
        }

        return reports.Count(report => report.OutdatedKeys.Count > 0);
    }
}
