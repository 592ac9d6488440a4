using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>The first byte of every page but the header.</summary>
internal enum PageKind : byte
{
    Data = 1,
    Overflow = 2,
    IndexLeaf = 3,
    IndexBranch = 4,
    SpaceMap = 5,
}

/// <summary>A page is 4,092 bytes and their checksum. Page 0 follows the hidden header page, which counts as -1.</summary>
internal static class Page
{
    public const int Size = 4096;
    public const int Usable = Size - 4;
    public const int Header = -1;

    /// <summary>In a field that names a page.</summary>
    public const int None = -1;

    public static long Offset(int page) => (page + 1L) * Size;

    /// <summary>File and page in one number, which sorts by file and then by position.</summary>
    public static long Address(int fileId, int page) => ((long)fileId << 32) | (uint)(page + 1);

    public static int FileOf(long address) => (int)(address >> 32);

    public static int NumberOf(long address) => (int)address - 1;

    public static uint StoredChecksum(ReadOnlySpan<byte> page) => (uint)page.Int32At(Usable);

    public static void Seal(Span<byte> page, ulong databaseId, long address) =>
        page.PutInt32(Usable, (int)Checksum.OfPage(page, databaseId, address));

    public static bool IsIntact(ReadOnlySpan<byte> page, ulong databaseId, long address) =>
        StoredChecksum(page) == Checksum.OfPage(page, databaseId, address);
}
