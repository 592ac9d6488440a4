using PSRecordDb.Engine.Embedded.Heap;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Indexes;

/// <summary>
/// Changes a B+tree, which is a sorted set of byte strings. No leaf is ever empty. A node under a third full is merged
/// with a neighbour if the two fit one page; cells are not otherwise moved between neighbours.
/// </summary>
internal sealed class TreeWriter(WritableFile file, int rootSlot)
{
    private readonly TreeCursor _path = new(file, rootSlot);

    public void Insert(ReadOnlySpan<byte> entry)
    {
        file.Relieve();
        _path.Descend(entry);
        if (_path.Depth == 0)
            NewRoot(isLeaf: true, Page.None, entry);
        else if (IsAt(entry))
            throw _path[_path.Depth - 1].Node.Damage("the index already has an entry for a new record");
        else
            Insert(_path.Depth - 1, entry);
    }

    public void Remove(ReadOnlySpan<byte> entry)
    {
        file.Relieve();
        _path.Descend(entry);
        if (_path.Depth == 0 || !IsAt(entry))
            throw file.Damage(_path.Depth == 0 ? Page.Header : _path[_path.Depth - 1].Node.Number, "the index lacks the entry of a record");
        RemoveAt(_path.Depth - 1, _path[_path.Depth - 1].Index);
    }

    public void RemoveAll()
    {
        TreeWalk.Visit(file, rootSlot, node => SpaceMap.Release(file, node.Number));
        file.EditHeader().SetRoot(rootSlot, Page.None);
    }

    private bool IsAt(ReadOnlySpan<byte> entry) =>
        _path[_path.Depth - 1] is var leaf && leaf.Index < leaf.Node.Count && _path.Entry.SequenceEqual(entry);

    private Node Edit(int page) => new(file.Edit(page), file, page);

    private Node NewNode(bool isLeaf, int firstChild) =>
        Node.Format(SpaceMap.Allocate(file, SpaceMap.Other, out int page), isLeaf, firstChild, file, page);

    private void NewRoot(bool isLeaf, int firstChild, ReadOnlySpan<byte> cell)
    {
        Node root = NewNode(isLeaf, firstChild);
        root.Append(cell);
        file.EditHeader().SetRoot(rootSlot, root.Number);
    }

    private void Insert(int level, ReadOnlySpan<byte> cell)
    {
        Node node = Edit(_path[level].Node.Number);
        if (node.HasRoom(cell.Length))
        {
            node.Insert(_path[level].Index, cell);
            return;
        }

        byte[] forParent = Split(node, _path[level].Index, cell, IsAtRightEdge(level));
        if (level == 0)
            NewRoot(isLeaf: false, node.Number, forParent);
        else
            Insert(level - 1, forParent);
    }

    private bool IsAtRightEdge(int level) => level < 0 || (_path[level].Index == _path[level].Node.Count && IsAtRightEdge(level - 1));

    /// <param name="ascending">Keys that only ever rise leave the old page full.</param>
    /// <returns>The cell that leads to the new page.</returns>
    private byte[] Split(Node node, int index, ReadOnlySpan<byte> cell, bool ascending)
    {
        var old = new Node((byte[])node.Bytes.Clone(), file, node.Number);
        Node left = Node.Format(node.Bytes, old.IsLeaf, old.Child(0), file, node.Number);
        int next = 0;
        while (next < old.Count && (ascending || left.Used < Node.Capacity / 2))
            left.Append(CellWithNew(old, index, cell, next++));
        ReadOnlySpan<byte> middle = CellWithNew(old, index, cell, next);
        Node right = NewNode(old.IsLeaf, old.IsLeaf ? Page.None : middle[^Node.ChildSize..].Int32At(0));
        for (int i = old.IsLeaf ? next : next + 1; i <= old.Count; i++)
            right.Append(CellWithNew(old, index, cell, i));
        return Node.BranchCell(old.IsLeaf ? Node.Separator(left.Cell(left.Count - 1), middle) : middle[..^Node.ChildSize], right.Number);
    }

    private static ReadOnlySpan<byte> CellWithNew(Node old, int index, ReadOnlySpan<byte> cell, int wanted) =>
        wanted == index ? cell : old.Cell(wanted < index ? wanted : wanted - 1);

    /// <summary>Removes an entry from a leaf, or a child from a branch.</summary>
    private void RemoveAt(int level, int index)
    {
        Node node = Edit(_path[level].Node.Number);
        if (node.Count == (node.IsLeaf ? 1 : 0))
        {
            SpaceMap.Release(file, node.Number);
            if (level == 0)
                file.EditHeader().SetRoot(rootSlot, Page.None);
            else
                RemoveAt(level - 1, _path[level - 1].Index);
            return;
        }

        if (!node.IsLeaf && index == 0)
            node.SetFirstChild(node.Child(1));
        node.Remove(node.IsLeaf ? index : Math.Max(0, index - 1));
        if (level == 0)
            ShortenTree(node);
        else if (node.Used < Node.Capacity / 3 && !TryMerge(level, _path[level - 1].Index - 1))
            TryMerge(level, _path[level - 1].Index);
    }

    private void ShortenTree(Node root)
    {
        for (; !root.IsLeaf && root.Count == 0; root = Node.Read(file, root.Child(0)))
        {
            SpaceMap.Release(file, root.Number);
            file.EditHeader().SetRoot(rootSlot, root.Child(0));
        }
    }

    /// <summary>Merges the two children on either side of one of the parent's separators.</summary>
    private bool TryMerge(int level, int separator)
    {
        Node parent = _path[level - 1].Node;
        if (separator < 0 || separator >= parent.Count)
            return false;
        Node left = Node.Read(file, parent.Child(separator));
        Node right = Node.Read(file, parent.Child(separator + 1));
        if (left.IsLeaf != right.IsLeaf || left.Number == right.Number)
            throw parent.Damage();
        if (left.Used + right.Used + (left.IsLeaf ? 0 : parent.Cell(separator).Length + Node.CellOverhead) > Node.Capacity)
            return false;
        left = Edit(left.Number);
        if (!left.IsLeaf)
            left.Append(Node.BranchCell(parent.Key(separator), right.Child(0)));
        for (int i = 0; i < right.Count; i++)
            left.Append(right.Cell(i));
        SpaceMap.Release(file, right.Number);
        RemoveAt(level - 1, separator + 1);
        return true;
    }
}
