using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Heap;

/// <summary>Inserts, updates and removes records. A record keeps its id through every update.</summary>
internal sealed class HeapWriter(WritableFile file)
{
    private const int LinkedHead = Slot.StampSize + Place.Size;
    private ByteBuffer? _stub;

    /// <param name="stamp">Given only when a table is copied to a new file.</param>
    [MethodImpl(Portable.Hot)]
    public RecordId Insert(ReadOnlySpan<byte> record, int? stamp = null)
    {
        file.Relieve();
        ReadOnlySpan<byte> body = BodyFor(record, out bool overflows);
        FileHeader header = file.EditHeader();
        header.RecordCount++;
        int given = stamp ?? header.NextStamp++;
        Place place = FindPlace(Slot.StampSize + body.Length);
        Put(place, SlotState.Live, given, default, body, overflows);
        return new(place, given);
    }

    public void StartStampsAt(int stamp)
    {
        FileHeader header = file.EditHeader();
        header.NextStamp = stamp;
    }

    [MethodImpl(Portable.Hot)]
    public void Update(RecordId id, ReadOnlySpan<byte> record)
    {
        file.Relieve();
        var page = new SlottedPage(file.Edit(id.Place.Page), file, id.Place.Page);
        Slot slot = page[id.Place.Slot];
        if (
            slot is { State: SlotState.Live, Overflows: false }
            && slot.Length == Slot.StampSize + record.Length
            && record.Length <= Overflow.LargestBody
        )
            Put(id.Place, SlotState.Live, id.Stamp, default, record, overflows: false);
        else
            Resize(id, record);
    }

    private void Resize(RecordId id, ReadOnlySpan<byte> record)
    {
        Place home = id.Place;
        Place now = Release(home);
        ReadOnlySpan<byte> body = BodyFor(record, out bool overflows);
        if (Fits(home, Slot.StampSize + body.Length))
        {
            Replace(home, SlotState.Live, id.Stamp, default, body, overflows);
            if (now != home)
                RemoveCell(now);
        }
        else if (now != home && Fits(now, LinkedHead + body.Length))
        {
            Replace(now, SlotState.Moved, id.Stamp, home, body, overflows);
        }
        else
        {
            if (now != home)
                RemoveCell(now);
            Place target = FindPlace(LinkedHead + body.Length);
            Put(target, SlotState.Moved, id.Stamp, home, body, overflows);
            Replace(home, SlotState.Forwarded, id.Stamp, target, default, overflows: false);
        }
    }

    public void Remove(Place home)
    {
        file.Relieve();
        Place now = Release(home);
        if (now != home)
            RemoveCell(now);
        FileHeader header = file.EditHeader();
        header.RecordCount--;

        // The next insert tries the slot that was freed last.
        if (header.InsertPage != home.Page && header.InsertPage != Page.None)
            Offer(header.InsertPage);
        header.InsertPage = home.Page;
        RemoveCell(home);
    }

    private SlottedPage Read(int page) => new(file.Read(page), file, page);

    private bool Fits(Place place, int length) => Read(place.Page) is var page && length <= page.FreeBytes + page[place.Slot].Length;

    [MethodImpl(Portable.Inline)]
    private ReadOnlySpan<byte> BodyFor(ReadOnlySpan<byte> record, out bool overflows)
    {
        overflows = record.Length > Overflow.LargestBody;
        if (!overflows)
            return record;
        Overflow.Write(file, record, _stub ??= new());
        return _stub.Span;
    }

    /// <summary>Frees a record's overflow pages, and returns where its cell is.</summary>
    private Place Release(Place home)
    {
        Place now = home;
        var page = new SlottedPage(file.Edit(home.Page), file, home.Page);
        if (page[home.Slot].State == SlotState.Forwarded)
            page = HeapReader.Follow(file, page, home, out now);
        if (page[now.Slot].Overflows)
            Overflow.Read(file, now.Page, page.BodyOf(page[now.Slot]), null, number => SpaceMap.Release(file, number));
        return now;
    }

    [MethodImpl(Portable.Inline)]
    private void Put(Place place, SlotState state, int stamp, Place link, ReadOnlySpan<byte> body, bool overflows)
    {
        int head = state == SlotState.Live ? Slot.StampSize : LinkedHead;
        Span<byte> cell = new SlottedPage(file.Edit(place.Page), file, place.Page).Put(place.Slot, head + body.Length, state, overflows);
        cell.PutInt32(0, stamp);
        if (state != SlotState.Live)
            link.Write(cell[Slot.StampSize..]);
        body.CopyTo(cell[head..]);
    }

    private void Replace(Place place, SlotState state, int stamp, Place link, ReadOnlySpan<byte> body, bool overflows)
    {
        int before = Read(place.Page).FreeBytes;
        Put(place, state, stamp, link, body, overflows);
        if (Read(place.Page).FreeBytes > before)
            Offer(place.Page);
    }

    private void RemoveCell(Place place)
    {
        var page = new SlottedPage(file.Edit(place.Page), file, place.Page);
        page.Remove(place.Slot);
        if (!page.IsEmpty)
        {
            Offer(place.Page);
            return;
        }

        SpaceMap.Release(file, place.Page);
        FileHeader header = file.EditHeader();
        if (header.InsertPage == place.Page)
            header.InsertPage = Page.None;
    }

    private void Offer(int page) => SpaceMap.Set(file, page, SpaceMap.Offering(Read(page).FreeBytes));

    [MethodImpl(Portable.Inline)]
    private Place FindPlace(int length)
    {
        int page = file.Header.InsertPage;
        return page != Page.None && new SlottedPage(file.Peek(page), file, page).FindSlot(length) is int slot and >= 0
            ? new(page, slot)
            : FindOtherPlace(length);
    }

    private Place FindOtherPlace(int length)
    {
        FileHeader header = file.EditHeader();
        while (SpaceMap.FindRoom(file, length + SlottedPage.SlotSize) is int offered and not Page.None)
        {
            // Inserts do not keep the map up to date, so the page may have less than it offers.
            if (Read(offered).FindSlot(length) is int slot and >= 0)
                return new(header.InsertPage = offered, slot);
            Offer(offered);
        }

        SlottedPage.Format(SpaceMap.Allocate(file, SpaceMap.Data, out int page));
        return new(header.InsertPage = page, 0);
    }
}
