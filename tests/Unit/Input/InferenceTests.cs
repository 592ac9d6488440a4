using CsCheck;

namespace PSRecordDb.Tests.Input;

public sealed class InferenceTests
{
    [Theory]
    [InlineData("9|100|", "long", false)]
    [InlineData("9|1.10", "decimal", false)]
    [InlineData("1.5|2E+30", "double", false)]
    [InlineData("1,234,567|12", "long", true)]
    [InlineData("1,5|2,05", "decimal", false)]
    [InlineData("True|false", "bool", false)]
    [InlineData("03/04/2025|25/04/2025", "datetime", false)]
    [InlineData("2025-04-25T12:00:00+02:00|2025-04-25T12:00:00Z", "datetimeoffset", false)]
    [InlineData("00112233-4455-6677-8899-aabbccddeeff", "guid", false)]
    [InlineData("00417|12", "string", false)]
    [InlineData("+4712345678|+4787654321", "string", false)]
    [InlineData("123456789012345678901234567890", "string", false)]
    [InlineData("10.100.200.250|192.168.100.200", "string", false)]
    [InlineData("1.2.3|10.0.1", "string", false)]
    [InlineData("yes|no", "string", false)]
    [InlineData("|", "string", false)]
    [InlineData("03/04/2025", "string", true)]
    [InlineData("25/04/2025|04/25/2025", "string", true)]
    [InlineData("1,234|5,678", "string", true)]
    [InlineData("1,5|1.05|1,2,3", "string", true)]
    [InlineData("1|2|n/a", "string", true)]
    [InlineData("1|2|#DIV/0!", "string", true)]
    [InlineData("$1.50|$2.00", "string", true)]
    public void A_column_gets_a_type_only_if_nothing_is_lost(string cells, string type, bool warns)
    {
        (string found, _, int warnings) = Load(cells.Split('|'));
        Assert.Equal((type, warns ? 1 : 0), (found, warnings));
    }

    /// <summary>A thousand plain rows come first or last, so that the guess from a sample is tried against reading everything.</summary>
    [Fact]
    public void The_order_of_the_rows_does_not_matter()
    {
        Gen<string> cell = Gen.OneOfConst(
            "",
            " ",
            "7",
            "-3",
            "007",
            "+5",
            "1.50",
            "1.5",
            "1.1",
            "1.10",
            "1.05",
            "1,000,000",
            "1,2,3",
            "15.1.2044",
            "15.2.1544",
            "25/04/2568",
            "9999-12-31",
            "4006381333931",
            "4.00638E+12",
            "5.00-",
            "1.234",
            "1,234",
            "1,5",
            "1,234.5",
            "1.234,5",
            "1,234,567",
            "1 234",
            "1e5",
            "1E+5",
            "1.5E-7",
            "12.0",
            "NaN",
            "n/a",
            "x",
            "0",
            "$5",
            "99999999999999999999",
            "0.12345678901234567891",
            "True",
            "yes",
            "2025-04-25",
            "2025-04-25T10:00:00Z",
            "2025-04-25T10:00:00+02:00",
            "03/04/2025",
            "04/04/2025",
            "25/04/2025",
            "04/25/2025",
            "25/04/25",
            "00112233-4455-6677-8899-aabbccddeeff",
            "00112233445566778899aabbccddeeff"
        );
        Seeded.Check(
            Gen.Select(cell, cell.Array[1, 2]),
            Seeded.Scale(1500, 10_000),
            sample =>
            {
                string[] cells = [.. Enumerable.Repeat(sample.Item1, 1001), .. sample.Item2];
                (string type, string[] values, int warnings) = Load(cells);
                (string reversedType, string[] reversed, int reversedWarnings) = Load([.. Enumerable.Reverse(cells)]);
                Assert.Equal((type, warnings), (reversedType, reversedWarnings));
                Assert.Equal(values, Enumerable.Reverse(reversed));
            }
        );
    }

    private static (string Type, string[] Values, int Warnings) Load(string[] cells)
    {
        using IStore database = Databases.InMemory(StoreOptions.Default);
        using var rows = new StagedRows("T", database.Scratch(CancellationToken.None), new());
        foreach (string cell in cells)
        {
            rows.Add(rows.Ordinal("A"), cell);
            rows.EndRow();
        }

        int warnings = 0;
        using IWriteSession session = database.BeginWrite(Databases.Patience);
        using var loader = new Loader(rows, new("T", new(_ => warnings++)) { Create = true });
        loader.Run(session).Dispose();
        return (loader.Schema.Columns[0].Type.Name, session.Open("T").Dump().Split('\n').Skip(1).SkipLast(1).ToArray(), warnings);
    }
}
