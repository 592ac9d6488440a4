using System.Globalization;
using CsCheck;
using static PSRecordDb.Tests.Support.Seeded;

namespace PSRecordDb.Tests.Values;

public sealed class ValueTests
{
    private static readonly Gen<object>[] Ordered =
    [
        Boxed(Gen.Int),
        Boxed(Gen.Long),
        Boxed(Gen.Double),
        Boxed(Gen.Float),
        Boxed(Gen.Decimal),
        Boxed(Gen.Int[-300, 300].Select(n => n / 100m)),
        Boxed(Gen.Bool),
        Boxed(Gen.DateTime),
        Boxed(Gen.DateTimeOffset),
        Boxed(Gen.TimeSpan),
        Boxed(Gen.Guid),
    ];

    [Fact]
    public void Keys_sort_as_their_values_do()
    {
        foreach (Gen<object> values in Ordered)
        {
            Seeded.Check(
                values.Array[60],
                20,
                sample =>
                {
                    for (int i = 1; i < sample.Length; i++)
                    {
                        Assert.Equal(
                            Math.Sign(((IComparable)sample[i - 1]).CompareTo(sample[i])),
                            Math.Sign(Key(sample[i - 1]).SequenceCompareTo(Key(sample[i])))
                        );
                        Assert.Equal(Key(sample[i]).Length, KeyCodec.Measure(ValueCodec.KindOf(sample[i]), [.. Key(sample[i]), 0, 255, 7]));
                    }
                }
            );
        }
    }

    [Fact]
    public void Values_come_back_from_their_bytes_and_from_their_text()
    {
        foreach (Gen<object> values in Ordered.Append(Boxed(Gen.String)).Append(Boxed(Gen.Byte.Array)))
        {
            Seeded.Check(
                values.Array[60],
                20,
                sample =>
                    Assert.All(
                        sample,
                        value =>
                        {
                            DataType kind = ValueCodec.KindOf(value);
                            Assert.Equal(value, ValueCodec.Read(kind, ValueCodec.ToBytes(kind, value)));
                            Assert.Equal(
                                value,
                                CellConverter.ConvertOne(ColumnType.Of(kind), ValueText.Format(value), new(CultureInfo.InvariantCulture))
                            );
                        }
                    )
            );
        }
    }

#if NET // Mono has a collation of its own.
    [Fact]
    public void Letters_that_the_table_folds_together_are_equal_to_PowerShell()
    {
        IEnumerable<char> letters = Enumerable
            .Range('A', 0x530 - 'A')
            .Select(point => (char)point)
            .Where(letter => CaseFold.Fold(letter) != letter);
        Assert.All(
            letters,
            letter =>
                Assert.Equal(
                    0,
                    CultureInfo.InvariantCulture.CompareInfo.Compare(
                        $"{letter}",
                        $"{(char)CaseFold.Fold(letter)}",
                        CompareOptions.IgnoreCase
                    )
                )
        );
    }
#endif

    private static byte[] Key(object value)
    {
        ByteBuffer bytes = new(),
            key = new();
        KeyCodec.Write(ValueCodec.Write(value, bytes), bytes.Span, caseSensitive: false, key);
        return key.ToArray();
    }
}
