using System.Collections;
using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Embedded.Indexes;
using PSRecordDb.Engine.Embedded.Reading;
using PSRecordDb.Engine.Embedded.Storage;

namespace PSRecordDb.Engine.Embedded.Upkeep;

/// <summary>Checks that every page of a file has exactly one use, the one that the space map gives it.</summary>
internal sealed class PageAudit(StoredTable table)
{
    private readonly PagedFile _file = table.File;
    private readonly BitArray _claimed = new(table.File.PageCount);
    private long _unansweredMoves;

    public void Run()
    {
        FileHeader header = _file.Header;
        for (int slot = 0; slot < Limits.IndexesPerTable; slot++)
        {
            if (table.Schema.Definition.Indexes.Any(index => index.Slot == slot))
                TreeWalk.Visit(_file, slot, node => Claim(node.Number));
            else if (header.GetRoot(slot) != Page.None)
                throw _file.Damage(Page.Header, "it has the root of an index that the catalog lacks");
        }

        int free = 0;
        for (int page = 0; page < _file.PageCount; page++)
        {
            byte entry = EntryOf(page);
            if (SpaceMap.IsMapPage(page))
                Claim(page);
            else if (entry >= SpaceMap.Data)
                AuditDataPage(page);
            else if (entry == SpaceMap.Free && page < header.LowestFreePage)
                throw _file.Damage(page, "it is free, but no insert would find it");
            else if (entry == SpaceMap.Free)
                free++;
        }

        for (int page = 0; page < _file.PageCount; page++)
        {
            if (EntryOf(page) == SpaceMap.Other && !_claimed[page])
                throw _file.Damage(page, "it is taken, but nothing uses it");
        }

        if (_unansweredMoves != 0)
            throw _file.Damage(Page.Header, "a moved record has no forward");
        if (free != header.FreePages)
            throw _file.Damage(Page.Header, $"it counts {header.FreePages} free pages, but the map has {free}");
        if (header.InsertPage != Page.None && EntryOf(header.InsertPage) < SpaceMap.Data)
            throw _file.Damage(Page.Header, "the page being filled is no data page");
    }

    private byte EntryOf(int page) => SpaceMap.From(_file, page)[0];

    private void Claim(int page)
    {
        if (_claimed[page] || EntryOf(page) != SpaceMap.Other)
            throw _file.Damage(page, "it is used twice");
        _claimed[page] = true;
    }

    private void AuditDataPage(int number)
    {
        var page = new SlottedPage(_file.Read(number), _file, number);
        page.Verify();
        if (page.IsEmpty)
            throw _file.Damage(number, "it is empty, yet not free");
        for (int i = 0; i < page.SlotCount; i++)
        {
            Slot slot = page[i];
            if (slot.State == SlotState.Forwarded)
                HeapReader.Follow(_file, page, new(number, i), out _);
            else if (slot.State != SlotState.Free && slot.Overflows)
                Overflow.Read(_file, number, page.BodyOf(slot), null, Claim);
            if (slot.State == SlotState.Moved)
                _unansweredMoves++;
            else if (slot.State == SlotState.Forwarded)
                _unansweredMoves--;
        }
    }
}
