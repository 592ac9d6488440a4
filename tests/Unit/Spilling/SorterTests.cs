using CsCheck;
using PSRecordDb.Engine.Spilling;

namespace PSRecordDb.Tests.Spilling;

public sealed class SorterTests
{
    [Fact]
    public void Sorts_stably_through_any_number_of_spills() =>
        Seeded.Check(
            Gen.Select(
                Gen.String[Gen.Char["ab"], 0, 20].Array[0, 3000],
                Gen.OneOfConst(3L, 400L, long.MaxValue),
                Gen.OneOfConst(2048, 1 << 20)
            ),
            60,
            sample =>
            {
                (string[] keys, long wanted, int budget) = sample;
                using var sorter = new Sorter(
                    new(new MemoryFileSystem().CreateTemporary, CancellationToken.None)
                    {
                        SortBytes = budget,
                        SpoolBytes = Databases.Tiny.SpoolBytes,
                    },
                    wanted
                );
                for (int i = 0; i < keys.Length; i++)
                    sorter.Add(StoredText.ToBytes(keys[i] + "\0"), BitConverter.GetBytes(i));
                List<int> order = [];
                for (ItemReader items = sorter.Sort(); order.Count < wanted && items.Next();)
                    order.Add(BitConverter.ToInt32(items.Payload));
                Assert.Equal(
                    Enumerable
                        .Range(0, keys.Length)
                        .OrderBy(i => keys[i], StringComparer.Ordinal)
                        .Take((int)Math.Min(wanted, int.MaxValue)),
                    order
                );
            }
        );
}
