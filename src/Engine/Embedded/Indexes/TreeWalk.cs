using PSRecordDb.Engine.Embedded.Storage;

namespace PSRecordDb.Engine.Embedded.Indexes;

/// <summary>Visits every node of a B+tree in key order, checking its shape and the order of its cells on the way.</summary>
internal sealed class TreeWalk(PagedFile file, Action<Node> visit)
{
    private int _leafDepth = -1;
    private int _visited;

    public static void Visit(PagedFile file, int rootSlot, Action<Node> visit)
    {
        if (file.Header.GetRoot(rootSlot) is int root and not Page.None)
            new TreeWalk(file, visit).Visit(root, 0, [], []);
    }

    /// <param name="high">Empty for no upper bound.</param>
    private void Visit(int page, int depth, ReadOnlySpan<byte> low, ReadOnlySpan<byte> high)
    {
        Node node = Node.Read(file, page);
        if (node.IsLeaf && _leafDepth < 0)
            _leafDepth = depth;
        _visited++;
        if (depth == Node.DeepestPath || _visited > file.PageCount || (node.IsLeaf && (depth != _leafDepth || node.Count == 0)))
            throw node.Damage("the index has the wrong shape");
        for (int i = 0; i < node.Count; i++)
        {
            bool ordered = i == 0 ? low.SequenceCompareTo(node.Key(0)) <= 0 : node.Key(i - 1).SequenceCompareTo(node.Key(i)) < 0;
            if (!ordered || (!high.IsEmpty && node.Key(i).SequenceCompareTo(high) >= 0))
                throw node.Damage("its keys are out of order");
        }

        visit(node);
        for (int i = 0; !node.IsLeaf && i <= node.Count; i++)
            Visit(node.Child(i), depth + 1, i == 0 ? low : node.Key(i - 1), i == node.Count ? high : node.Key(i));
    }
}
