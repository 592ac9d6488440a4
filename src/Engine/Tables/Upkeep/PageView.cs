using PSRecordDb.Engine.Heap;
using PSRecordDb.Engine.Indexes;
using PSRecordDb.Engine.Storage;

namespace PSRecordDb.Engine.Tables;

/// <param name="Link">Where a forward leads, or where a moved record's forward is.</param>
internal sealed record SlotView(Slot Slot, Place? Link);

/// <summary>A page, described for people.</summary>
internal sealed record PageView(int Number, string Kind, int FreeBytes, List<SlotView> Slots)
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
            slots.Add(new(page[i], page[i].State is SlotState.Forwarded or SlotState.Moved ? page.LinkOf(page[i]) : null));
        return new(number, kind.ToString(), page.FreeBytes, slots);
    }
}
