using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Embedded.Indexes;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Stores;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Upkeep;

/// <summary>Describes a page for people.</summary>
internal static class PageViewer
{
    public static PageView Of(PagedFile file, int number)
    {
        if (SpaceMap.From(file, number)[0] == SpaceMap.Free)
            return new(number, "Free", Page.Usable, []);
        byte[] bytes = file.Read(number);
        var kind = (PageKind)bytes[0];
        if (kind is PageKind.IndexLeaf or PageKind.IndexBranch)
            return new(number, kind.ToString(), Node.Capacity - new Node(bytes, file, number).Used, []);
        if (kind is PageKind.Overflow or PageKind.SpaceMap)
            return new(number, kind.ToString(), 0, []);
        var page = new SlottedPage(bytes, file, number);
        List<SlotView> slots = [];
        for (int i = 0; i < page.SlotCount; i++)
        {
            Slot slot = page[i];
            Place? link = slot.State is SlotState.Forwarded or SlotState.Moved ? page.LinkOf(slot) : null;
            slots.Add(new(slot.Offset, slot.Length, slot.State.ToString(), slot.Overflows, link));
        }

        return new(number, kind.ToString(), page.FreeBytes, slots);
    }
}
