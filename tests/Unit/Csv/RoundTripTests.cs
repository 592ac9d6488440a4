using CsCheck;
using static PSRecordDb.Tests.Support.Seeded;

namespace PSRecordDb.Tests.Csv;

[Trait("Soak", "Csv")]
[Trait("Stores", "Both")]
public sealed class RoundTripTests
{
    private static readonly Gen<string> Awkward = Gen.OneOfConst(
            "a",
            "Name",
            "1",
            "-5",
            "1,5",
            " ",
            "\t",
            "\"",
            "'",
            ",",
            ";",
            "|",
            "\r",
            "\n",
            "\r\n",
            "=",
            "+",
            "@",
            "#TYPE ",
            "sep=",
            "NULL",
            "Total",
            ":",
            "\u00E9",
            "\U0001F600",
            "\uFEFF",
            "\u001A",
            "PK"
        )
        .Array[0, 4]
        .Select(string.Concat);

    private static readonly Dictionary<string, Gen<object>> ValuesByType = new()
    {
        ["string"] = Boxed(Awkward),
        ["int"] = Boxed(Gen.Int),
        ["long"] = Boxed(Gen.Long),
        ["float"] = Boxed(Gen.Float.Where(float.IsFinite)),
        ["double"] = Boxed(
            Gen.OneOf(Gen.Double, Gen.OneOfConst(1.234, double.NegativeInfinity, -0.0))
                .Select(number => double.IsNaN(number) ? double.NaN : number)
        ),
        ["decimal"] = Boxed(Gen.OneOf(Gen.Decimal.Where(number => number != 0), Gen.OneOfConst(1.234m, 12.500m, 0m))),
        ["bool"] = Boxed(Gen.Bool),
        ["datetime"] = Boxed(Gen.Select(Gen.DateTime, Gen.OneOfConst(DateTimeKind.Utc, DateTimeKind.Unspecified), DateTime.SpecifyKind)),
        ["datetimeoffset"] = Boxed(Gen.DateTimeOffset),
        ["timespan"] = Boxed(Gen.TimeSpan),
        ["guid"] = Boxed(Gen.Guid),
        ["byte[]"] = Boxed(Gen.Byte.Array[0, 5]),
        ["object"] = Gen.OneOf(
            Boxed(Awkward),
            Boxed(Gen.Long),
            Boxed(Awkward.Select(text => new object[] { text, 1, null, new ObjectMap(MapKind.Ordered, [new(text, 1.5m)]) }))
        ),
    };

    private static readonly Gen<string> Types = Gen.Frequency((1, Gen.Const("string")), (1, Gen.OneOfConst([.. ValuesByType.Keys])));

    private static readonly Gen<Sample> Samples =
        from columns in Gen.Select(
                Awkward.Where(name => !string.IsNullOrWhiteSpace(name) && !name.StartsWith("sep=", StringComparison.Ordinal)),
                Types
            )
            .Array[1, 4]
            .Select(all => all.DistinctBy(each => each.Item1, CaseFold.Names).ToArray())
        from rows in Gen.Int[0, 6]
        from cells in Gen.Int.Select(seed => new PCG(1, (ulong)seed))
        from options in Gen.Select(
            Gen.OneOfConst(',', ';', '\t', '|'),
            Gen.OneOfConst("utf8", "utf8BOM", "unicode", "utf32"),
            Gen.OneOfConst("NULL", "\\N", "-5")
        )
        select new Sample(
            columns,
            [
                .. Enumerable
                    .Range(0, rows)
                    .Select(_ =>
                        columns
                            .Select(column => cells.Next(5) == 0 ? null : ValuesByType[column.Item2].Generate(cells, null, out Size _))
                            .ToArray()
                    ),
            ],
            options.Item1,
            options.Item2,
            options.Item3
        );

    [Fact]
    public void Importing_an_export_gives_the_same_values()
    {
        using var shell = new Shell();
        using var folder = new TemporaryFolder();
        shell.Set("path", folder["t.csv"]);
        Seeded.Check(
            Samples,
            Seeded.Scale(Databases.Server is null ? 600 : 150, 20_000),
            sample =>
            {
                IStore database = Databases.OfEitherStore(StoreOptions.Default);
                shell.Use(database);
                database.Write(session =>
                {
                    foreach (string table in new[] { "A", "B" })
                        session.CreateTable(table, [.. sample.Columns.Select(column => Databases.Column(column.Name, column.Type))]);
                    session.Change("A", writer => Array.ForEach(sample.Rows, row => writer.Add(row)));
                });
                shell.Set("s", sample);
                shell.Run("Export-RdbCsv A $path -Delimiter $s.Delimiter -Encoding $s.Encoding -NullValue $s.Null");
                RdbException error = shell.ErrorOf("Import-RdbCsv $path B -NullValue $s.Null");
                using ISession session = database.BeginRead(Databases.Patience);
                Assert.True(
                    error is null && Bytes(session, "A").SequenceEqual(Bytes(session, "B")),
                    $"{error?.Message} {System.Text.Json.JsonSerializer.Serialize(File.ReadAllText(folder["t.csv"]))}"
                );
            }
        );
    }

    private static List<string> Bytes(ISession session, string table)
    {
        List<string> records = [];
        using RecordStream stream = session.Open(table).Run(Query.Everything);
        while (stream.Next())
            records.Add(Convert.ToHexString(stream.Record));
        return records;
    }

    private sealed record Sample((string Name, string Type)[] Columns, object[][] Rows, char Delimiter, string Encoding, string Null);
}
