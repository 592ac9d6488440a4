using PSRecordDb.Engine.Embedded.Storage;

namespace PSRecordDb.Engine.Embedded.Heap;

/// <summary>
/// A byte for each page of a file: 0 for an index, overflow or map page, 1 for a free page, and for a data page 2 plus
/// the room that it offers, in sixteens of bytes. The header holds the first 3,580; after those, every 4,088th page is a
/// map of itself and those that follow. A page offers room only once a record on it has shrunk or gone, so records that
/// are only ever added stay in the order of their arrival.
/// </summary>
internal static class SpaceMap
{
    public const byte Other = 0;
    public const byte Free = 1;
    public const byte Data = 2;
    private const int InHeader = Page.Usable - FileHeader.SpaceMapStart;
    private const int EntriesAt = 4;
    private const int PerMapPage = Page.Usable - EntriesAt;
    private const int RoomUnit = 16;
    private const int MapsSearchedForRoom = 16;

    public static bool IsMapPage(int page) => page >= InHeader && (page - InHeader) % PerMapPage == 0;

    public static byte Offering(int freeBytes) => (byte)Math.Min(byte.MaxValue, Data + (freeBytes / RoomUnit));

    /// <summary>The entries from this page to the end of its map or of the file.</summary>
    public static ReadOnlySpan<byte> From(PagedFile file, int page)
    {
        (int map, int at) = Locate(page);
        byte[] bytes = map == Page.Header ? file.Header.Bytes : file.Read(map, PageKind.SpaceMap);
        return bytes.AsSpan(at, Math.Min(Page.Usable - at, file.PageCount - page));
    }

    public static void Set(WritableFile file, int page, byte entry)
    {
        if (From(file, page)[0] == entry)
            return;
        (int map, int at) = Locate(page);
        FileHeader header = file.EditHeader();
        (map == Page.Header ? header.Bytes : file.Edit(map))[at] = entry;
        if (entry <= Data)
            return;
        header.MostRoom = Math.Max(header.MostRoom, entry);
        header.RoomCursor = Math.Min(header.RoomCursor, page);
    }

    /// <summary>Takes the lowest free page, or else a new one, and gives it as zeros.</summary>
    public static byte[] Allocate(WritableFile file, byte entry, out int page)
    {
        page = Reserve(file, entry);
        return file.Overwrite(page);
    }

    /// <summary>The caller must <see cref="WritableFile.Overwrite"/> the page.</summary>
    public static int Reserve(WritableFile file, byte entry)
    {
        int page = file.Header.FreePages > 0 ? TakeFreePage(file) : file.Append();
        if (IsMapPage(page))
        {
            file.Overwrite(page)[0] = (byte)PageKind.SpaceMap;
            page = file.Append();
        }

        // An index or overflow page goes from free to taken here; a new one is 0 already.
        Set(file, page, entry);
        return page;
    }

    public static void Release(WritableFile file, int page)
    {
        if (From(file, page)[0] == Free)
            throw file.Damage(page, "it is in use, yet marked as free");
        Set(file, page, Free);
        FileHeader header = file.EditHeader();
        header.LowestFreePage = header.FreePages == 0 ? page : Math.Min(header.LowestFreePage, page);
        header.FreePages++;
    }

    /// <summary>A data page that offers this many bytes, or none. It goes on from where it last stopped, and not far.</summary>
    public static int FindRoom(WritableFile file, int bytes)
    {
        int needed = Data + ((bytes + RoomUnit - 1) / RoomUnit);
        if (needed > file.Header.MostRoom)
            return Page.None;
        FileHeader header = file.EditHeader();
        for (int maps = 0, searched = 0; searched < file.PageCount; maps++)
        {
            if (maps == MapsSearchedForRoom)
                return Page.None;
            if (header.RoomCursor == file.PageCount)
                header.RoomCursor = 0;
            ReadOnlySpan<byte> entries = From(file, header.RoomCursor);
            for (int i = 0; i < entries.Length; i++)
            {
                if (entries[i] >= needed)
                    return header.RoomCursor += i;
            }

            header.RoomCursor += entries.Length;
            searched += entries.Length;
        }

        header.MostRoom = needed - 1;
        return Page.None;
    }

    private static (int Map, int At) Locate(int page) =>
        page < InHeader
            ? (Page.Header, FileHeader.SpaceMapStart + page)
            : (page - ((page - InHeader) % PerMapPage), EntriesAt + ((page - InHeader) % PerMapPage));

    private static int TakeFreePage(WritableFile file)
    {
        FileHeader header = file.EditHeader();
        int page = header.LowestFreePage;
        while (page < file.PageCount)
        {
            ReadOnlySpan<byte> entries = From(file, page);
            int found = entries.IndexOf(Free);
            page += found < 0 ? entries.Length : found;
            if (found < 0)
                continue;
            header.FreePages--;
            header.LowestFreePage = page + 1;
            return IsMapPage(page) ? throw file.Damage(page, "it is a map, yet marked as free") : page;
        }

        throw file.Damage(Page.Header, "it counts free pages that the space map does not have");
    }
}
