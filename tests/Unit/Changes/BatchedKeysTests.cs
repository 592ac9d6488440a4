namespace PSRecordDb.Tests.Changes;

/// <summary>Keys are fetched for many rows at once, and yet each row must see the work of those before it.</summary>
public sealed class BatchedKeysTests
{
    private static readonly string[] Columns = ["Id", "Mail", "Rack", "Slot", "Site"];

    [Theory]
    [InlineData((int)ConflictRule.Error)]
    [InlineData((int)ConflictRule.Skip)]
    [InlineData((int)ConflictRule.Update)]
    public void A_load_does_what_loading_each_row_alone_does(int rule)
    {
        for (int seed = 1; seed <= Seeded.Scale(12, 300); seed++)
        {
            var random = new Random(seed);
            int range = random.Pick(5, 40, 400);
            int?[][] rows =
            [
                .. Enumerable
                    .Range(0, 600)
                    .Select(_ => Array.ConvertAll(Columns, _ => random.Next(8) == 0 ? (int?)null : random.Next(range))),
            ];
            Assert.Equal(Load(rows, (ConflictRule)rule, batchSize: 1), Load(rows, (ConflictRule)rule, batchSize: 0));
        }
    }

    private static string Load(int?[][] rows, ConflictRule rule, int batchSize)
    {
        using IStore database = Databases.InMemory(StoreOptions.Default);
        using var source = new StagedRows("T", database.Scratch(CancellationToken.None), new());
        foreach (int?[] row in rows)
        {
            foreach (int i in Enumerable.Range(0, row.Length).Where(i => row[i] is not null))
                source.Add(source.Ordinal(Columns[i]), row[i]);
            source.EndRow();
        }

        using IWriteSession session = database.BeginWrite(Databases.Patience);
        TableSchema sites = session.CreateTable("Site", [Databases.Column("Id", "long")], ["Id"]);
        session.Change("Site", writer => Enumerable.Range(1, 300).ToList().ForEach(id => writer.Add((long)id)));
        TableSchema table = session.CreateTable("T", Array.ConvertAll(Columns, name => Databases.Column(name, "int")), ["Id"], ["Mail"]);
        table = session.AddIndex(table, IndexKind.UniqueKey, ["Rack", "Slot"], null);
        session.AddForeignKey(table, ["Site"], sites, null, DeleteRule.Restrict, null);
        using var loader = new Loader(
            source,
            new("T", new(_ => { }))
            {
                OnConflict = rule,
                SkipInvalid = true,
                BatchSize = batchSize,
            }
        );
        List<string> refused = [];
        while (!loader.IsDone)
        {
            using LoadResult result = loader.Run(session);
            result.Rejected.Replay((error, row) => refused.Add($"{error.Message} {ValueText.Format(row)}"));
        }

        Assert.NotEmpty(refused);
        return session.Open("T").Dump() + string.Join("\n", refused);
    }
}
