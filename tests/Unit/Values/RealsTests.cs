using System.Globalization;

namespace PSRecordDb.Tests.Values;

public sealed class RealsTests
{
    private const long BitsOf902Point435181 = 0x408C337B402D16B9;

    [Theory]
    [InlineData("902.435181")]
    [InlineData("-0.30000000000000004")]
    [InlineData("0.0001")]
    [InlineData("1E-05")]
    [InlineData("1E+17")]
    [InlineData("1234567890123456")]
    [InlineData("5E-324")]
    [InlineData("2.2250738585072014E-308")]
    [InlineData("1.7976931348623157E+308")]
    [InlineData("-0")]
    public void A_double_is_written_as_it_was_read(string text) => Assert.Equal(text, ExactReals.ForDouble.Format(Read(text)));

    [Fact]
    public void Every_real_survives_being_written()
    {
        foreach (long bits in RandomBits())
        {
            double wide = BitConverter.Int64BitsToDouble(bits);
            float narrow = BitConverter.ToSingle(BitConverter.GetBytes(bits), 0);
            if (Math.Abs(wide) <= double.MaxValue)
                Assert.Equal(bits, BitConverter.DoubleToInt64Bits(Read(Reals.Format(wide))));
            if (Math.Abs(narrow) <= float.MaxValue)
                Assert.Equal((true, narrow), (Number(Reals.Format(narrow)).TryGetFloat(out float back), back));
        }
    }

    [Fact]
    public void A_literal_finds_the_value_that_a_file_gave()
    {
        Assert.Equal(BitsOf902Point435181, BitConverter.DoubleToInt64Bits(Read("902.435181")));
        using IStore database = Databases.InMemory();
        double literal = double.Parse("902.435181", CultureInfo.InvariantCulture);
        database.Write(session =>
        {
            session.CreateTable("T", [Databases.Column("X", "double")]);
            session.Change("T", writer => Array.ForEach([902.0, Read("902.435181"), literal, 903.0], value => writer.Add(value)));
            Table table = session.Open("T");
            Relation[] relations = [Relation.Less, Relation.LessOrEqual, Relation.Equal, Relation.GreaterOrEqual, Relation.Greater];
            Assert.Equal(
                [1, 3, 2, 3, 1],
                relations.Select(relation => Count(table, new(table.Schema.Columns[0].Id, relation, literal, false, false)))
            );
        });
    }

#if NET
    [Fact]
    public void Our_arithmetic_agrees_with_the_runtime()
    {
        foreach (long bits in RandomBits())
        {
            double wide = BitConverter.Int64BitsToDouble(bits);
            float narrow = BitConverter.Int32BitsToSingle((int)bits);
            Assert.Equal(Reals.Format(wide), ExactReals.ForDouble.Format(wide));
            Assert.Equal(Reals.Format(narrow), ExactReals.ForFloat.Format(narrow));
            string digits = $"{(ulong)bits >> (int)(bits & 63)}";
            int exponent = (int)((bits >> 8) % 350);
            Assert.Equal(Reals.ParseDouble(digits, exponent), ExactReals.ForDouble.Parse(digits, exponent));
            Assert.Equal(Reals.ParseFloat(digits, exponent / 5), ExactReals.ForFloat.Parse(digits, exponent / 5));
        }
    }
#endif

    private static IEnumerable<long> RandomBits()
    {
        var random = new Random(1);
        byte[] bytes = new byte[8];
        for (int i = Seeded.Scale(20_000, 1_000_000); i > 0; i--)
        {
            random.NextBytes(bytes);
            yield return BitConverter.ToInt64(bytes, 0);
        }
    }

    private static int Count(Table table, Filter.Comparison comparison)
    {
        using RecordStream records = table.Run(Query.Everything with { Filter = comparison.WithBothReadings() });
        int count = 0;
        while (records.Next())
            count++;
        return count;
    }

    private static NumberText Number(string text)
    {
        Assert.True(NumberText.TryParse(StoredText.ToBytes(text), decimalComma: false, out NumberText number));
        return number;
    }

    private static double Read(string text)
    {
        Assert.True(Number(text).TryGetDouble(out double value), text);
        return value;
    }
}
