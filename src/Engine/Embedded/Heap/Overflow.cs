using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Heap;

/// <summary>
/// A record too large for a page. Its cell holds a stub: the record's length (4 bytes), its first overflow page (4), and
/// the odd bytes at its end that would not fill a page. An overflow page holds its kind, the next page at 4, and data from 8.
/// </summary>
internal static class Overflow
{
    public const int LargestBody = SlottedPage.LargestCell - Slot.StampSize - Place.Size;
    private const int NextAt = 4;
    private const int DataAt = 8;
    private const int PerPage = Page.Usable - DataAt;
    private const int StubHead = 8;

    public static void Write(WritableFile file, ReadOnlySpan<byte> record, ByteBuffer stub)
    {
        int odd = record.Length % PerPage;
        ReadOnlySpan<byte> chained = odd <= LargestBody - StubHead ? record[..^odd] : record;
        int page = SpaceMap.Reserve(file, SpaceMap.Other);
        stub.Clear().AddInt32(record.Length);
        stub.AddInt32(page);
        stub.Add(record[chained.Length..]);
        while (page != Page.None)
        {
            int count = Math.Min(PerPage, chained.Length);
            int next = count < chained.Length ? SpaceMap.Reserve(file, SpaceMap.Other) : Page.None;
            Span<byte> bytes = file.Overwrite(page);
            bytes[0] = (byte)PageKind.Overflow;
            bytes.PutInt32(NextAt, next);
            chained[..count].CopyTo(bytes[DataAt..]);
            chained = chained[count..];
            page = next;
            file.Relieve();
        }
    }

    /// <param name="record">Filled page by page, so that a damaged length allocates nothing. Null to only follow the chain.</param>
    public static void Read(PagedFile file, int home, ReadOnlySpan<byte> stub, ByteBuffer? record, Action<int>? visit = null)
    {
        int length = stub.Length >= StubHead ? stub.Int32At(0) : -1;
        int rest = length - (stub.Length - StubHead);
        if (length > Limits.RecordBytes + Page.Size || length < 0 || rest <= 0 || rest > (long)file.PageCount * PerPage)
            throw file.Damage(home, "a large record has an impossible length");
        record?.Clear();
        byte[] bytes = System.Buffers.ArrayPool<byte>.Shared.Rent(Page.Size);
        for (int page = stub.Int32At(4); rest > 0; rest -= PerPage)
        {
            file.ReadRun(page, bytes.AsSpan(0, Page.Size));
            int next = LittleEndian.Int32At(bytes, NextAt);
            if (bytes[0] != (byte)PageKind.Overflow || (next == Page.None) != (rest <= PerPage))
                throw file.Damage(page, "it does not continue the large record that leads to it");
            record?.Add(bytes.AsSpan(DataAt, Math.Min(rest, PerPage)));
            visit?.Invoke(page);
            page = next;
        }

        System.Buffers.ArrayPool<byte>.Shared.Return(bytes);
        record?.Add(stub[StubHead..]);
    }
}
