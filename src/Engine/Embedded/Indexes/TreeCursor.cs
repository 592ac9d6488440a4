using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Embedded.Storage;

namespace PSRecordDb.Engine.Embedded.Indexes;

/// <summary>A position in a B+tree, kept as the path from the root. After any write it must seek again.</summary>
internal sealed class TreeCursor(PagedFile file, int rootSlot)
{
    private Step[] _path = new Step[4];
    private int _leavesVisited;

    /// <summary>The number of nodes on the path; 0 in an empty tree.</summary>
    public int Depth { get; private set; }

    public ReadOnlySpan<byte> Entry
    {
        [MethodImpl(Portable.Inline)]
        get => _path[Depth - 1].Node.Cell(_path[Depth - 1].Index);
    }

    public Step this[int level] => _path[level];

    /// <summary>Goes to the leaf where an entry is or belongs, which may be past its last cell.</summary>
    [MethodImpl(Portable.Hot)]
    public void Descend(ReadOnlySpan<byte> key)
    {
        Depth = 0;
        _leavesVisited = 0;
        int page = file.Header.GetRoot(rootSlot);
        while (page != Page.None || Depth > 0)
        {
            Node node = Node.Read(file, page);
            int index = node.Search(key);
            Push(node, index);
            if (node.IsLeaf)
                return;
            page = node.Child(index);
        }
    }

    /// <summary>Goes to the first entry that is not below the key.</summary>
    public bool Seek(ReadOnlySpan<byte> key)
    {
        Descend(key);
        return Depth > 0 && (_path[Depth - 1].Index < _path[Depth - 1].Node.Count || MoveToNeighbour(+1));
    }

    /// <summary>Goes to the last entry that is below the key.</summary>
    public bool SeekBelow(ReadOnlySpan<byte> key)
    {
        Descend(key);
        return Depth > 0 && Move(-1);
    }

    [MethodImpl(Portable.Inline)]
    public bool Move(int direction)
    {
        ref Step leaf = ref _path[Depth - 1];
        leaf.Index += direction;
        return (uint)leaf.Index < (uint)leaf.Node.Count || MoveToNeighbour(direction);
    }

    private bool MoveToNeighbour(int direction)
    {
        _leavesVisited++;
        if (_leavesVisited > file.PageCount)
            throw _path[0].Node.Damage("the index leads to the same page again and again");
        do
        {
            if (--Depth == 0)
                return false;
            _path[Depth - 1].Index += direction;
        } while ((uint)_path[Depth - 1].Index > (uint)_path[Depth - 1].Node.Count);

        Node node = _path[Depth - 1].Node;
        while (!node.IsLeaf)
        {
            node = Node.Read(file, node.Child(_path[Depth - 1].Index));
            Push(node, direction > 0 ? 0 : node.Count - (node.IsLeaf ? 1 : 0));
        }

        return true;
    }

    [MethodImpl(Portable.Inline)]
    private void Push(Node node, int index)
    {
        if (Depth == Node.DeepestPath || (node.IsLeaf && node.Count == 0))
            throw node.Damage();
        if (Depth == _path.Length)
            Array.Resize(ref _path, Node.DeepestPath);
        _path[Depth++] = new Step { Node = node, Index = index };
    }

    internal struct Step
    {
        public Node Node;
        public int Index;
    }
}
