namespace PSRecordDb.Tests.Embedded;

[Trait("Soak", "Model")]
[Trait("Stores", "Both")]
public sealed class ForeignKeyModelTests
{
    private const int Tables = 4,
        Records = 6,
        References = 2;

    /// <summary>Each table has two foreign keys, to any table and under any rule, so there are chains, diamonds and cycles.</summary>
    [Fact]
    public void Removing_a_record_does_what_the_delete_rules_say()
    {
        int refused = 0,
            cases = Seeded.Scale(Databases.Server is null ? 400 : 40, 10_000);
        for (int seed = 0; seed < cases; seed++)
        {
            var random = new Random(seed);
            Key[] keys =
            [
                .. Enumerable
                    .Range(0, Tables * References)
                    .Select(i => new Key(
                        i / References,
                        i % References,
                        random.Next(Tables),
                        random.Pick(DeleteRule.Cascade, DeleteRule.Cascade, DeleteRule.SetNull, DeleteRule.Restrict)
                    )),
            ];
            List<Row> rows =
            [
                .. Enumerable
                    .Range(0, Tables * Records)
                    .Select(i => new Row(
                        i / Records,
                        i % Records,
                        [.. Enumerable.Range(0, References).Select(_ => random.Next(3) == 0 ? null : (int?)random.Next(Records))]
                    )),
            ];
            using IStore database = Build(keys, rows);
            Row victim = random.Pick([.. rows]);
            List<Row> expected = Remove(victim, rows, keys);

            var error = (EngineException)
                Record.Exception(() =>
                    database.Write(session =>
                        session.Change(
                            $"T{victim.Table}",
                            writer =>
                            {
                                (RecordId id, byte[] record) = session.Open(writer.Schema).ByKey(victim.Id).Value;
                                writer.Remove(id, record);
                            }
                        )
                    )
                );

            Assert.Equal(expected is null ? ErrorKind.ConstraintViolation : null, error?.Kind);
            using IStore model = Build(keys, expected ?? rows);
            Assert.Equal(model.Dump(), database.Dump());
            Assert.Empty(database.Problems());
            refused += expected is null ? 1 : 0;
        }

        Assert.InRange(refused, cases / 10, cases * 9 / 10);
    }

    /// <summary>Null if a restriction forbids it.</summary>
    private static List<Row> Remove(Row victim, List<Row> rows, Key[] keys)
    {
        HashSet<(int Table, int? Id)> gone = [(victim.Table, victim.Id)];
        while (rows.Find(row => !gone.Contains((row.Table, row.Id)) && Broken(row, DeleteRule.Cascade).Any()) is { } next)
            gone.Add((next.Table, next.Id));
        List<Row> left = rows.FindAll(row => !gone.Contains((row.Table, row.Id)));
        if (left.Exists(row => Broken(row, DeleteRule.Restrict).Any()))
            return null;
        return left.ConvertAll(row =>
            row with
            {
                Refers =
                [
                    .. row.Refers.Select((id, column) => Broken(row, DeleteRule.SetNull).Any(key => key.Column == column) ? null : id),
                ],
            }
        );

        IEnumerable<Key> Broken(Row row, DeleteRule rule) =>
            keys.Where(key => key.Table == row.Table && key.Rule == rule && gone.Contains((key.Parent, row.Refers[key.Column])));
    }

    private static IStore Build(Key[] keys, List<Row> rows)
    {
        IStore database = Databases.OfEitherStore(StoreOptions.Default);
        database.Write(session =>
        {
            for (int table = 0; table < Tables; table++)
                session.CreateTable($"T{table}", [.. new[] { "Id", "R0", "R1" }.Select(name => Databases.Column(name, "int"))], ["Id"]);
            foreach (Row row in rows)
                session.Change($"T{row.Table}", writer => writer.Add(row.Id, row.Refers[0], row.Refers[1]));
            foreach (Key key in keys)
                session.AddForeignKey(
                    session.Schemas.Require($"T{key.Table}"),
                    [$"R{key.Column}"],
                    session.Schemas.Require($"T{key.Parent}"),
                    null,
                    key.Rule,
                    null
                );
        });
        return database;
    }

    private sealed record Key(int Table, int Column, int Parent, DeleteRule Rule);

    private sealed record Row(int Table, int Id, int?[] Refers);
}
