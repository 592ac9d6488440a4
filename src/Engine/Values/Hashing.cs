using System.Runtime.CompilerServices;

namespace PSRecordDb.Engine.Values;

internal static class Hashing
{
    private const ulong Odd = 0x9E3779B97F4A7C15;

    /// <summary>For tables in memory and temporary files. Every bit depends on every byte.</summary>
    [MethodImpl(Portable.Inline)]
    public static ulong Of(ReadOnlySpan<byte> key)
    {
        ulong hash = (ulong)key.Length;
        int at = 0;
        for (; at + 8 <= key.Length; at += 8)
            hash = Mix(hash ^ (ulong)key.Int64At(at));

        ulong rest = 0;
        for (; at < key.Length; at++)
            rest = (rest << 8) | key[at];
        return Mix(Mix(hash ^ rest));
    }

    [MethodImpl(Portable.Inline)]
    private static ulong Mix(ulong bits)
    {
        bits *= Odd;
        return bits ^ (bits >> 32);
    }
}
