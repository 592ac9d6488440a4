using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Embedded.Storage;

namespace PSRecordDb.Engine.Embedded.Indexes;

/// <summary>Fills an empty B+tree from the bottom with entries that come in order, writing each page once.</summary>
internal sealed class TreeBuilder(WritableFile file, int rootSlot)
{
    // The open node of each level, leaves first, with the separator that will lead to it.
    private readonly List<Level> _levels = [];

    /// <summary>The entry added last, or nothing.</summary>
    public ReadOnlySpan<byte> Last
    {
        [MethodImpl(Portable.Inline)]
        get => _levels.Count == 0 ? default : _levels[0].Node.Cell(_levels[0].Node.Count - 1);
    }

    [MethodImpl(Portable.Hot)]
    public void Add(ReadOnlySpan<byte> entry)
    {
        if (_levels.Count == 0)
            Open(0, Page.None, []);
        Node leaf = _levels[0].Node;
        if (!leaf.HasRoom(entry.Length))
        {
            byte[] separator = Node.Separator(leaf.Cell(leaf.Count - 1), entry).ToArray();
            Close(0);
            Open(0, Page.None, separator);
        }

        leaf.Append(entry);
    }

    public void Finish()
    {
        for (int level = 0; level < _levels.Count - 1; level++)
            Close(level);
        if (_levels.Count > 0)
            file.EditHeader().SetRoot(rootSlot, Write(_levels[^1].Node));
    }

    private void Open(int level, int firstChild, byte[] separator)
    {
        if (level == _levels.Count)
            _levels.Add(new(Node.Format(new byte[Page.Size], level == 0, firstChild, file, Page.None), separator));
        else
            _levels[level] = new(Node.Format(_levels[level].Node.Bytes, level == 0, firstChild, file, Page.None), separator);
    }

    private void Close(int level)
    {
        byte[] separator = _levels[level].Separator;
        int page = Write(_levels[level].Node);
        int above = level + 1;
        if (above < _levels.Count && _levels[above].Node.HasRoom(separator.Length + Node.ChildSize))
        {
            _levels[above].Node.Append(Node.BranchCell(separator, page));
            return;
        }

        if (above < _levels.Count)
            Close(above);
        Open(above, page, separator);
    }

    private int Write(Node node)
    {
        file.Relieve();
        node.Bytes.CopyTo(SpaceMap.Allocate(file, SpaceMap.Other, out int page), 0);
        return page;
    }

    private sealed record Level(Node Node, byte[] Separator);
}
