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

    [Fact]
    public void A_key_is_read_back_as_a_value_that_has_the_same_key()
    {
        object[] values =
        [
            0, -1, 255, int.MinValue, long.MaxValue, -70_000L, true, false, 1.5f, -2.25, 0.0, double.NaN, 0m, 12.50m, -0.007m, 100m,
            decimal.MaxValue, new DateTime(2026, 3, 1), new DateTimeOffset(2026, 3, 1, 0, 0, 0, TimeSpan.FromHours(2)), TimeSpan.FromDays(-1),
            new Guid("01234567-89ab-cdef-0123-456789abcdef"), "", "J\u00D8rgen\0\u0001", new byte[] { 0, 1, 2 },
        ];
        foreach (object value in values)
        {
            DataType kind = ValueCodec.KindOf(value);
            var key = new ByteBuffer();
            KeyCodec.Write(kind, ValueCodec.ToBytes(kind, value), caseSensitive: true, key);
            KeyCodec.Write(DataType.String, "Ab"u8, caseSensitive: false, key);

            Assert.Equal([value, "ab"], KeyDecoder.TryRead(key.Span, [kind, DataType.String], [true, false]));
            Assert.Null(KeyDecoder.TryRead(key.Span[..^1], [kind, DataType.String], [true, false]));
        }
    }
}
