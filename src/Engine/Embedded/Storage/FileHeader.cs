using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>
/// The hidden first page of a table's file.
/// <code>
///   0  8  "PSRDBTBL"           40  8  pages read          80  4  where the search for room starts
///   8  4  format version       48  8  pages written       84  4  no page offers more room than this
///  12  4  page size            56  8  pages appended      88  4  where the space map starts in this page
///  16  8  database id          64  4  next stamp          96  8  last identity value
///  24  4  file id              68  4  page being filled  104  8  schema cookie    (first file only)
///  28  4  page count           72  4  free pages         112  4  next file id     (first file only)
///  32  8  record count         76  4  none is below this 128     64 index roots of 4 bytes
/// </code>
/// </summary>
internal readonly struct FileHeader(byte[] bytes)
{
    public const int FirstVersion = 1;
    public const int VersionWithHistory = 2;
    public const int NewestVersion = VersionWithHistory;
    public const int SpaceMapStart = 512;
    private const int Roots = 128;

    public byte[] Bytes => bytes;

    /// <summary>That of the first file is the database's. The others' layout has not changed since the first version.</summary>
    public int Version
    {
        get => Int(8);
        set => Put(8, value);
    }

    public ulong DatabaseId
    {
        get => (ulong)Long(16);
        set => Put(16, (long)value);
    }

    public int FileId
    {
        get => Int(24);
        set => Put(24, value);
    }

    public int PageCount
    {
        get => Int(28);
        set => Put(28, value);
    }

    public long RecordCount
    {
        get => Long(32);
        set => Put(32, value);
    }

    public long PageReads
    {
        get => Long(40);
        set => Put(40, value);
    }

    public long PageWrites
    {
        get => Long(48);
        set => Put(48, value);
    }

    public long PageAppends
    {
        get => Long(56);
        set => Put(56, value);
    }

    /// <summary>Never falls in the life of a file, so it tells the later of two headers.</summary>
    public long PagesEverWritten => PageWrites + PageAppends;

    public int NextStamp
    {
        get => Int(64);
        set => Put(64, value);
    }

    public int InsertPage
    {
        get => Int(68);
        set => Put(68, value);
    }

    public int FreePages
    {
        get => Int(72);
        set => Put(72, value);
    }

    public int LowestFreePage
    {
        get => Int(76);
        set => Put(76, value);
    }

    public int RoomCursor
    {
        get => Int(80);
        set => Put(80, value);
    }

    public int MostRoom
    {
        get => Int(84);
        set => Put(84, value);
    }

    public long LastIdentity
    {
        get => Long(96);
        set => Put(96, value);
    }

    public long SchemaCookie
    {
        get => Long(104);
        set => Put(104, value);
    }

    public int NextFileId
    {
        get => Int(112);
        set => Put(112, value);
    }

    private static ReadOnlySpan<byte> Signature => "PSRDBTBL"u8;

    public bool HasSignature => bytes.AsSpan().StartsWith(Signature);

    public static FileHeader Create(ulong databaseId, int fileId)
    {
        var header = new FileHeader(new byte[Page.Size]) { DatabaseId = databaseId, InsertPage = Page.None };
        Signature.CopyTo(header.Bytes);
        header.Version = FirstVersion;
        header.Put(12, Page.Size);
        header.FileId = fileId;
        header.Put(88, SpaceMapStart);
        header.Bytes.AsSpan(Roots, 4 * Limits.IndexesPerTable).Fill(0xFF);
        return header;
    }

    public static void RefuseNewer(int version, IFolder files, string name)
    {
        if (version > NewestVersion)
        {
            throw new EngineException(
                ErrorKind.UnsupportedFormat,
                $"{files.Describe(name)} has format version {version}, and this PSRecordDb reads up to version {NewestVersion}."
            )
            {
                Remedy = "Update the module.",
            };
        }
    }

    public int GetRoot(int slot) => Int(Roots + (4 * slot));

    public void SetRoot(int slot, int page) => Put(Roots + (4 * slot), page);

    public void Validate(IFolder files, int fileId)
    {
        RefuseNewer(files, fileId);
        bool sound =
            HasSignature
            && Version >= FirstVersion
            && Int(12) == Page.Size
            && FileId == fileId
            && Int(88) == SpaceMapStart
            && (uint)PageCount <= Limits.PagesPerTable
            && (ulong)RecordCount <= (ulong)PageCount * Page.Size
            && InsertPage >= Page.None
            && InsertPage < PageCount
            && (uint)FreePages <= PageCount
            && (uint)LowestFreePage <= PageCount
            && (uint)RoomCursor <= PageCount
            && (uint)MostRoom <= byte.MaxValue;
        if (!sound)
            throw files.Damage(fileId, Page.Header, "its fields make no sense");
    }

    public void RefuseNewer(IFolder files, int fileId)
    {
        if (Version > NewestVersion && HasSignature)
            RefuseNewer(Version, files, FileNames.Table(fileId));
    }

    [MethodImpl(Portable.Inline)]
    private int Int(int at) => LittleEndian.Int32At(bytes, at);

    [MethodImpl(Portable.Inline)]
    private long Long(int at) => LittleEndian.Int64At(bytes, at);

    [MethodImpl(Portable.Inline)]
    private void Put(int at, int value) => LittleEndian.PutInt32(bytes, at, value);

    [MethodImpl(Portable.Inline)]
    private void Put(int at, long value) => LittleEndian.PutInt64(bytes, at, value);
}
