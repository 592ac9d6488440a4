using PSRecordDb.Engine.Files;
using PSRecordDb.Engine.Spilling;

namespace PSRecordDb.Engine.Embedded.Storage;

/// <summary>Numbered places for copies of pages: a few in memory, the rest in a temporary file.</summary>
internal sealed class PageSpill(Scratch scratch) : IDisposable
{
    private readonly int _slotsInMemory = scratch.SpoolBytes / Page.Size;
    private readonly List<byte[]> _memory = [];
    private readonly Stack<int> _free = new();
    private BatchedFile? _file;
    private int _slots;

    public int Put(byte[] page, int? slot = null)
    {
        int place = slot ?? (_free.Count > 0 ? _free.Pop() : _slots++);
        if (place >= _slotsInMemory)
            (_file ??= new(scratch.CreateFile())).Write(Offset(place), page);
        else if (place == _memory.Count)
            _memory.Add((byte[])page.Clone());
        else
            page.CopyTo(_memory[place], 0);
        return place;
    }

    public byte[] Get(int slot, byte[] page)
    {
        if (slot < _slotsInMemory)
            _memory[slot].CopyTo(page, 0);
        else if (_file!.Read(Offset(slot), page) < Page.Size)
            throw Scratch.CutShort();
        return page;
    }

    public void Free(int slot) => _free.Push(slot);

    public void Dispose() => _file?.Dispose();

    private long Offset(int slot) => (long)(slot - _slotsInMemory) * Page.Size;
}
