using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Heap;

/// <summary>Reads a record by its place.</summary>
internal static class HeapReader
{
    /// <summary>Null if no record has its id there.</summary>
    public static RecordId? TryRead(PagedFile file, Place place, ByteBuffer record)
    {
        if ((uint)place.Page >= (uint)file.PageCount)
            return null;
        byte[] bytes = file.Glance(place.Page);
        if (bytes[0] != (byte)PageKind.Data)
            return null;
        var page = new SlottedPage(bytes, file, place.Page);
        if (place.Slot >= page.SlotCount || page[place.Slot].State is SlotState.Free or SlotState.Moved)
            return null;
        Load(file, page, place, record);
        return new(place, page.StampOf(page[place.Slot]));
    }

    /// <summary>Copies out the record of a live or forwarded slot.</summary>
    public static void Load(PagedFile file, SlottedPage page, Place place, ByteBuffer record)
    {
        if (page[place.Slot].State == SlotState.Forwarded)
            page = Follow(file, page, place, out place);
        Slot slot = page[place.Slot];
        if (slot.Overflows)
            Overflow.Read(file, place.Page, page.BodyOf(slot), record);
        else
            record.Set(page.BodyOf(slot));
    }

    /// <summary>The page that a forward leads to. The record there must point back, so forwards cannot chain.</summary>
    public static SlottedPage Follow(PagedFile file, SlottedPage page, Place home, out Place target)
    {
        Slot forward = page[home.Slot];
        target = page.LinkOf(forward);
        var other = new SlottedPage(file.Read(target.Page), file, target.Page);
        bool agree =
            target.Page != home.Page
            && target.Slot < other.SlotCount
            && other[target.Slot] is { State: SlotState.Moved } moved
            && other.LinkOf(moved) == home
            && other.StampOf(moved) == page.StampOf(forward);
        return agree ? other : throw file.Damage(home.Page, $"the forward in slot {home.Slot} does not lead to its record");
    }
}
