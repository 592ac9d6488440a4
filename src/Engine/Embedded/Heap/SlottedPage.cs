using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Heap;

internal enum SlotState
{
    Free = 0,
    Live = 1,

    /// <summary>The record has moved, and the cell says where to.</summary>
    Forwarded = 2,

    /// <summary>A record whose id is that of a forward elsewhere.</summary>
    Moved = 3,
}

/// <param name="Overflows">The record continues in overflow pages.</param>
internal readonly record struct Slot(int Offset, int Length, SlotState State, bool Overflows)
{
    public const int StampSize = 4;

    /// <summary>The stamp; in a forward or a moved record, also the place of the other of the two.</summary>
    public int HeadLength => State == SlotState.Live ? StampSize : StampSize + Place.Size;
}

/// <summary>
/// A data page. Cells grow from the front with no holes between them, and slots from the back.
/// <code>
///    0  1  kind                         a slot   2  offset; bits 12-13 the state, bit 14 overflow
///    1  1  1 if a slot may be free               2  length
///    2     cells                        a cell   4  stamp
///          ... slot 1, slot 0                    6  place of the moved record, or of its forward; not in a live cell
/// 4088  2  slot count                            n  the record or its overflow stub; not in a forward
/// 4090  2  free bytes
/// </code>
/// </summary>
internal readonly ref struct SlottedPage
{
    public const int SlotSize = 4;
    public const int LargestCell = CountAt - CellsAt - SlotSize;
    private const int CellsAt = 2;
    private const int CountAt = Page.Usable - 4;
    private const int FreeAt = Page.Usable - 2;
    private readonly Span<byte> _bytes;
    private readonly PagedFile _file;
    private readonly int _number;

    [MethodImpl(Portable.Inline)]
    public SlottedPage(Span<byte> bytes, PagedFile file, int number)
    {
        _bytes = bytes;
        _file = file;
        _number = number;
        if (bytes[0] != (byte)PageKind.Data || CellsEnd < CellsAt)
            throw file.Damage(number, "it is not the Data page that it should be");
    }

    public int SlotCount => LittleEndian.UInt16At(_bytes, CountAt);

    public int FreeBytes
    {
        get => LittleEndian.UInt16At(_bytes, FreeAt);
        private set => _bytes.PutUInt16(FreeAt, value);
    }

    public bool IsEmpty => CellsEnd == CellsAt;

    private int CellsEnd => CountAt - (SlotCount * SlotSize) - FreeBytes;

    public Slot this[int slot]
    {
        [MethodImpl(Portable.Inline)]
        get
        {
            int word = LittleEndian.Int32At(_bytes, SlotAt(slot));
            var found = new Slot(word & 0xFFF, word >>> 16, (SlotState)((word >> 12) & 3), (word & 0x4000) != 0);
            if (
                found.State != SlotState.Free
                && (found.Offset < CellsAt || found.Length < Slot.StampSize + Place.Size || found.Offset + found.Length > CellsEnd)
            )
                ThrowBadSlot(slot);
            return found;
        }
    }

    public static void Format(Span<byte> zeros)
    {
        zeros[0] = (byte)PageKind.Data;
        zeros.PutUInt16(FreeAt, CountAt - CellsAt);
    }

    public int StampOf(Slot slot) => LittleEndian.Int32At(_bytes, slot.Offset);

    public Place LinkOf(Slot slot) => Place.Read(_bytes[(slot.Offset + Slot.StampSize)..]);

    public ReadOnlySpan<byte> BodyOf(Slot slot) => _bytes.Slice(slot.Offset + slot.HeadLength, slot.Length - slot.HeadLength);

    /// <summary>The slot that a new cell of this length would get, or -1 if there is no room.</summary>
    [MethodImpl(Portable.Inline)]
    public int FindSlot(int length)
    {
        int count = SlotCount;
        int slot = _bytes[1] == 0 || FreeBytes < length ? count : 0;
        while (slot < count && this[slot].State != SlotState.Free)
            slot++;
        return FreeBytes >= length + (slot == count ? SlotSize : 0) ? slot : -1;
    }

    /// <summary>
    /// Gives a slot a new cell, closing the hole that its old one leaves. The caller has checked for room, and fills the
    /// cell.
    /// </summary>
    [MethodImpl(Portable.Inline)]
    public Span<byte> Put(int slot, int length, SlotState state, bool overflows)
    {
        int offset;
        if (slot == SlotCount)
        {
            offset = CellsEnd;
            _bytes[1] = 0;
            _bytes.PutUInt16(CountAt, slot + 1);
            FreeBytes -= SlotSize + length;
        }
        else
        {
            offset = Resize(slot, length);
        }

        _bytes.PutInt32(SlotAt(slot), offset | ((int)state << 12) | (overflows ? 0x4000 : 0) | (length << 16));
        return _bytes.Slice(offset, length);
    }

    public void Remove(int slot)
    {
        Resize(slot, 0);
        _bytes.PutInt32(SlotAt(slot), 0);
        _bytes[1] = 1;
    }

    /// <summary>Checks that the cells tile the front of the page, with no gap or overlap.</summary>
    public void Verify()
    {
        List<Slot> cells = [];
        for (int slot = 0; slot < SlotCount; slot++)
        {
            if (this[slot].State != SlotState.Free)
                cells.Add(this[slot]);
        }

        int end = CellsAt;
        foreach (Slot cell in cells.OrderBy(cell => cell.Offset))
            end = cell.Offset == end ? end + cell.Length : -1;
        if (end != CellsEnd)
            throw _file.Damage(_number, "its records overlap, or do not add up to its free bytes");
    }

    private static int SlotAt(int slot) => CountAt - (SlotSize * (slot + 1));

    [MethodImpl(Portable.Hot)]
    private int Resize(int slot, int length)
    {
        int end = CellsEnd;
        Slot old = this[slot] is { State: not SlotState.Free } used ? used : new(end, 0, SlotState.Free, false);
        int growth = length - old.Length;
        if (growth == 0)
            return old.Offset;
        _bytes[(old.Offset + old.Length)..end].CopyTo(_bytes[(old.Offset + length)..]);
        if (growth < 0)
            _bytes[(end + growth)..end].Clear();
        for (int at = SlotAt(SlotCount - 1); at < CountAt; at += SlotSize)
        {
            int word = LittleEndian.UInt16At(_bytes, at);
            if ((word & 0xFFF) > old.Offset)
                _bytes.PutUInt16(at, word + growth);
        }

        FreeBytes -= growth;
        return old.Offset;
    }

    private void ThrowBadSlot(int slot) => throw _file.Damage(_number, $"slot {slot} lies outside its records");
}
