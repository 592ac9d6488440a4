using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>CRC-32C without the inversions at start and end: by the processor on net8.0, by table elsewhere.</summary>
internal static class Checksum
{
    private const int Lane = Page.Size / 4;

    /// <param name="words">A multiple of eight bytes.</param>
    public static uint Of(uint seed, ReadOnlySpan<byte> words)
    {
        for (int at = 0; at < words.Length; at += 8)
            seed = Step(seed, (ulong)words.Int64At(at));
        return seed;
    }

    /// <summary>
    /// The four quarters of the page are summed side by side, which a processor does in the time of one, and then
    /// their sums are. The page's address is summed too, so a good page in the wrong place fails.
    /// </summary>
    [MethodImpl(Portable.Hot)]
    public static unsafe uint OfPage(ReadOnlySpan<byte> page, ulong databaseId, long address)
    {
        uint a = ~0u;
        uint b = ~0u;
        uint c = ~0u;
        uint d = ~0u;
        fixed (byte* start = page[..Page.Size])
        {
            for (byte* at = start; at < start + Lane; at += 8)
            {
                a = Step(a, Word(at));
                b = Step(b, Word(at + Lane));
                c = Step(c, Word(at + (2 * Lane)));
                d = Step(d, at == start + Lane - 8 ? (uint)Word(at + (3 * Lane)) : Word(at + (3 * Lane)));
            }
        }

        return Step(Step(Step(Step(~0u, databaseId), (ulong)address), a | ((ulong)b << 32)), c | ((ulong)d << 32));
    }

    [MethodImpl(Portable.Inline)]
    private static unsafe ulong Word(byte* at) => (ulong)new ReadOnlySpan<byte>(at, 8).Int64At(0);

#if NET
    [MethodImpl(Portable.Inline)]
    private static uint Step(uint sum, ulong word) => System.Numerics.BitOperations.Crc32C(sum, word);
#else
    private static readonly uint[] Table = BuildTable();

    [MethodImpl(Portable.Inline)]
    private static uint Step(uint sum, ulong word)
    {
        word ^= sum;
        uint next = 0;
        for (int slice = 7; slice >= 0; slice--, word >>= 8)
            next ^= Table[(slice * 256) + (byte)word];
        return next;
    }

    private static uint[] BuildTable()
    {
        uint[] table = new uint[8 * 256];
        for (int i = 0; i < table.Length; i++)
        {
            table[i] = i < 256 ? (uint)i : table[i - 256];
            for (int bit = 0; bit < 8; bit++)
                table[i] = (table[i] >> 1) ^ ((table[i] & 1) * 0x82F63B78);
        }

        return table;
    }
#endif
}
