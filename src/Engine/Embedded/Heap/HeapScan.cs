using System.Buffers;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Heap;

/// <summary>Gives each record of a range of pages once, in the order of their ids. A moved record comes in its forward's turn.</summary>
internal sealed class HeapScan(PagedFile file, int firstPage, int endPage) : IDisposable
{
    private const int LongestRun = 32;
    private readonly ByteBuffer _copy = new(0);
    private byte[] _run = ArrayPool<byte>.Shared.Rent(LongestRun * Page.Size);
    private int _page = firstPage - 1;
    private int _pageAt;
    private int _runEnd = firstPage;
    private int _runLength = 1;
    private int _slot;
    private int _slotCount;
    private int _start;
    private int _length;
    private int _stampAt;

    /// <summary>Good until the next step, whatever is written meanwhile.</summary>
    public ReadOnlySpan<byte> Record
    {
        [MethodImpl(Portable.Inline)]
        get => _start >= 0 ? new(_run, _start, _length) : _copy.Span;
    }

    public RecordId Id => new(new(_page, _slot - 1), LittleEndian.Int32At(_run, _stampAt));

    /// <summary>Told the page number at each read.</summary>
    public Action<int>? OnRead { get; init; }

    public long Count { get; private set; }

    /// <summary>A scan trusts the space map, so this is what notices a page that the map hides.</summary>
    public static void RequireCount(PagedFile file, long found)
    {
        if (found != file.Header.RecordCount)
            throw file.Damage(Page.Header, $"it counts {file.Header.RecordCount} records, but the pages hold {found}");
    }

    [MethodImpl(Portable.Inline)]
    public bool Next()
    {
        while (_slot < _slotCount || NextPage())
        {
            var page = new SlottedPage(new(_run, _pageAt, Page.Size), file, _page);
            Slot slot = page[_slot++];
            if (slot.State is SlotState.Free or SlotState.Moved)
                continue;
            _stampAt = _pageAt + slot.Offset;
            _start = _pageAt + slot.Offset + Slot.StampSize;
            _length = slot.Length - Slot.StampSize;
            if (slot.State == SlotState.Forwarded || slot.Overflows)
                LoadFromElsewhere();
            Count++;
            return true;
        }

        return false;
    }

    public void Dispose()
    {
        if (_run.Length > 0)
            ArrayPool<byte>.Shared.Return(_run);
        _run = [];
    }

    private void LoadFromElsewhere()
    {
        HeapReader.Load(file, new(new(_run, _pageAt, Page.Size), file, _page), new(_page, _slot - 1), _copy);
        _start = -1;
    }

    [MethodImpl(Portable.Hot)]
    private bool NextPage()
    {
        do
        {
            _pageAt += Page.Size;
            _page++;
            if (_page >= _runEnd && !NextRun())
                return false;
            _slot = 0;
            _slotCount = new SlottedPage(new(_run, _pageAt, Page.Size), file, _page).SlotCount;
        } while (_slotCount == 0);
        return true;
    }

    [MethodImpl(Portable.Hot)]
    private bool NextRun()
    {
        while (_page < endPage)
        {
            ReadOnlySpan<byte> map = SpaceMap.From(file, _page);
            map = map[..Math.Min(map.Length, endPage - _page)];
            int skipped = 0;
            int count = 0;
            while (skipped < map.Length && map[skipped] < SpaceMap.Data)
                skipped++;
            while (skipped + count < map.Length && count < _runLength && map[skipped + count] >= SpaceMap.Data)
                count++;
            _page += skipped;
            if (count == 0)
                continue;
            OnRead?.Invoke(_page);
            file.ReadRun(_page, _run.AsSpan(0, count * Page.Size));

            // Runs start short, for scans that stop at the first match.
            _pageAt = 0;
            _runEnd = _page + count;
            _runLength = Math.Min(LongestRun, _runLength * 4);
            return true;
        }

        return false;
    }
}
