using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Repair;

/// <param name="isOutdated">It comes from an older copy of its page, and may have been changed or removed since.</param>
internal delegate void SalvagedRecord(RecordId id, ReadOnlySpan<byte> record, bool isOutdated);

/// <summary>
/// Finds each record of a damaged file whose own pages are sound, once. It needs neither the header nor the space map: a page names its
/// own kind, and a data page is emptied before it is freed.
/// </summary>
internal sealed class RecordSalvage(DamagedFile file)
{
    private readonly byte[] _page = new byte[Page.Size];
    private readonly byte[] _linked = new byte[Page.Size];
    private readonly ByteBuffer _record = new();

    // The ids of moved records that an outdated page may still hold an older version of.
    private readonly HashSet<RecordId> _moved = [];

    public int LostPages { get; private set; }

    public int FirstLostPage { get; private set; }

    /// <summary>No page is lost or outdated, and no record that a sound page has is cut off from its other pages.</summary>
    public bool IsWhole { get; private set; } = true;

    /// <param name="name">The table's, for the progress bar.</param>
    public void Run(string name, SalvagedRecord take)
    {
        List<int> outdated = [];
        for (int number = 0; number < file.PageCount; number++)
        {
            file.Transaction.OnProgress?.Invoke(name, (double)number / file.PageCount);
            PageState state = file.TryRead(number, _page);
            if (state == PageState.Sound)
            {
                TakeRecords(number, isOutdated: false, take);
                continue;
            }

            if (state == PageState.Outdated)
                outdated.Add(number);
            if (LostPages++ == 0)
                FirstLostPage = number;
            IsWhole = false;
        }

        foreach (int number in outdated)
        {
            if (file.TryRead(number, _page) == PageState.Outdated)
                TakeRecords(number, isOutdated: true, take);
        }
    }

    private void TakeRecords(int number, bool isOutdated, SalvagedRecord take)
    {
        for (int slot = 0; _page[0] == (byte)PageKind.Data; slot++)
        {
            Loaded? loaded;
            try
            {
                var page = new SlottedPage(_page, file, number);
                if (slot == page.SlotCount)
                    return;
                loaded = isOutdated ? LoadOutdated(page, new(number, slot)) : Load(page, new(number, slot));
            }
            catch (EngineException error) when (error.Kind == ErrorKind.DatabaseCorrupt)
            {
                IsWhole = false;
                if (slot * SlottedPage.SlotSize > Page.Size)
                    return;
                continue;
            }

            if (loaded is { } found)
                take(found.Id, _record.Span, found.IsOutdated);
        }
    }

    private Loaded? Load(SlottedPage page, Place place)
    {
        Slot slot = page[place.Slot];
        if (slot.State == SlotState.Free)
            return null;
        var id = new RecordId(slot.State == SlotState.Moved ? page.LinkOf(slot) : place, page.StampOf(slot));
        if (slot.State == SlotState.Forwarded)
            return Follow(id, page.LinkOf(slot));
        if (slot.State == SlotState.Moved && ComesByItsHome(id))
            return null;
        LoadBody(page, place);
        return new(id, IsOutdated: false);
    }

    /// <summary>An outdated page may lead to overflow pages that hold something else by now, so only its small records count.</summary>
    private Loaded? LoadOutdated(SlottedPage page, Place place)
    {
        Slot slot = page[place.Slot];
        if (slot.State != SlotState.Live || slot.Overflows || _moved.Contains(new(place, page.StampOf(slot))))
            return null;
        LoadBody(page, place);
        return new(new(place, page.StampOf(slot)), IsOutdated: true);
    }

    private Loaded Follow(RecordId id, Place target)
    {
        PageState state = file.TryRead(target.Page, _linked);
        if (state != PageState.Lost && Holds(target, id.Stamp))
        {
            var page = new SlottedPage(_linked, file, target.Page);
            Slot moved = page[target.Slot];
            if (moved.State == SlotState.Moved && page.LinkOf(moved) == id.Place && (state == PageState.Sound || !moved.Overflows))
            {
                LoadBody(page, target);
                return new(id, state == PageState.Outdated);
            }
        }

        throw file.Damage(id.Place.Page, "a forward does not lead to its record");
    }

    /// <summary>A moved record comes in its forward's turn, as in a scan, unless the forward is lost.</summary>
    private bool ComesByItsHome(RecordId id)
    {
        PageState state = file.TryRead(id.Place.Page, _linked);
        if (state == PageState.Outdated)
            _moved.Add(id);
        return state == PageState.Sound && Holds(id.Place, id.Stamp);
    }

    /// <summary>Whether the linked page has a cell of a record at a place.</summary>
    private bool Holds(Place place, int stamp)
    {
        if (_linked[0] != (byte)PageKind.Data)
            return false;
        var page = new SlottedPage(_linked, file, place.Page);
        return place.Slot < page.SlotCount && page[place.Slot].State != SlotState.Free && page.StampOf(page[place.Slot]) == stamp;
    }

    private void LoadBody(SlottedPage page, Place place)
    {
        Slot slot = page[place.Slot];
        if (slot.Overflows)
            LoadLarge(place.Page, page.BodyOf(slot));
        else
            _record.Set(page.BodyOf(slot));
    }

    private void LoadLarge(int home, ReadOnlySpan<byte> stub)
    {
        int earliest = file.Find(home).Commit;
        int latest = earliest;
        Overflow.Read(
            file,
            home,
            stub,
            _record,
            page =>
            {
                earliest = Math.Min(earliest, file.Find(page).Commit);
                latest = Math.Max(latest, file.Find(page).Commit);
            }
        );
        if (file.Log.MayBeMixed(earliest, latest))
            throw file.Damage(home, "a large record may consist of parts of two versions");
    }

    private readonly record struct Loaded(RecordId Id, bool IsOutdated);
}
