using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>
/// The bytes of the write-ahead log: a header, then frames.
/// <code>
/// Header                                 Frame
///  0  8  "PSRDBWAL"                       0     8  page address (see Page.Address)
///  8  4  format version                   8     8  salt
/// 12  4  page size                       16     4  1: ends a commit, 2: drops the file; the rest is a nonce
/// 16  8  database id                     20     4  frames that its writer knew to be on disk
/// 24  4  checksum of 0 to 23             24     4  the page's checksum
/// 32  8  salt, new at each checkpoint    28     4  checksum of 0 to 27, seeded with that of the frame before
/// 40  4  checksum of the salt            32  4096  the page
/// </code>
/// </summary>
internal static class LogFormat
{
    public const int HeaderSize = 64;
    public const int FrameHeaderSize = 32;
    public const int FrameSize = FrameHeaderSize + Page.Size;

    private static ReadOnlySpan<byte> Signature => "PSRDBWAL"u8;

    public static long FrameOffset(int frame) => HeaderSize + ((long)frame * FrameSize);

    public static byte[] MakeHeader(ulong databaseId, long salt)
    {
        byte[] bytes = new byte[HeaderSize];
        Span<byte> header = bytes;
        Signature.CopyTo(header);
        header.PutInt32(8, FileHeader.FirstVersion);
        header.PutInt32(12, Page.Size);
        header.PutInt64(16, (long)databaseId);
        header.PutInt32(24, (int)Checksum.Of(~0u, header[..24]));
        header.PutInt64(32, salt);
        header.PutInt32(40, (int)Checksum.Of(~0u, header[32..40]));
        return bytes;
    }

    public static bool IsHeader(ReadOnlySpan<byte> header) =>
        header.StartsWith(Signature) && (uint)header.Int32At(24) == Checksum.Of(~0u, header[..24]);

    public static int Version(ReadOnlySpan<byte> header) => header.Int32At(8);

    public static ulong DatabaseId(ReadOnlySpan<byte> header) => (ulong)header.Int64At(16);

    public static long? Salt(ReadOnlySpan<byte> header) =>
        (uint)header.Int32At(40) == Checksum.Of(~0u, header[32..40]) ? header.Int64At(32) : null;
}

/// <summary>The head of a frame.</summary>
internal readonly record struct Frame(long Address, long Salt, int Flags, int SyncedFrames, uint PageChecksum, uint Chain)
{
    public const int CommitFlag = 1;
    public const int DropFlag = 2;

    public bool EndsCommit => (Flags & CommitFlag) != 0;

    public bool DropsFile => (Flags & DropFlag) != 0;

    public static Frame Read(ReadOnlySpan<byte> bytes) =>
        new(bytes.Int64At(0), bytes.Int64At(8), bytes.Int32At(16), bytes.Int32At(20), (uint)bytes.Int32At(24), (uint)bytes.Int32At(28));

    /// <summary>Writes the frame as the one after a frame with the given chain, and returns it as written.</summary>
    public Frame Write(Span<byte> bytes, uint previousChain)
    {
        bytes.PutInt64(0, Address);
        bytes.PutInt64(8, Salt);
        bytes.PutInt32(16, Flags);
        bytes.PutInt32(20, SyncedFrames);
        bytes.PutInt64(24, PageChecksum);
        uint chain = Checksum.Of(previousChain, bytes[..LogFormat.FrameHeaderSize]);
        bytes.PutInt32(28, (int)chain);
        return this with { Chain = chain };
    }

    public bool Follows(uint previousChain) => Write(stackalloc byte[LogFormat.FrameHeaderSize], previousChain).Chain == Chain;

    public bool Holds(ReadOnlySpan<byte> page, ulong databaseId) =>
        Page.FileOf(Address) > 0
        && (uint)Address <= Limits.PagesPerTable
        && Page.StoredChecksum(page) == PageChecksum
        && Page.IsIntact(page, databaseId, Address);
}
