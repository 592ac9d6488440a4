using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Embedded.Storage;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Embedded.Indexes;

/// <summary>
/// A page of a B+tree. Cells lie in order from offset 8, and where each ends is listed from the back, 2 bytes a cell.
/// <code>
/// 0  1  kind          a leaf's cell     an entry
/// 2  2  cell count    a branch's cell   a separator, then the child (4 bytes) with the entries from it on
/// 4  4  first child
/// </code>
/// </summary>
internal readonly struct Node
{
    public const int Capacity = Page.Usable - CellsAt;
    public const int CellOverhead = 2;
    public const int ChildSize = 4;

    /// <summary>Seven cells of this length fit a page, so both halves of a split always do.</summary>
    public const int LongestEntry = 560;

    /// <summary>No tree of a full table is this deep; a path that is has met a loop.</summary>
    public const int DeepestPath = 32;

    private const int CountAt = 2;
    private const int FirstChildAt = 4;
    private const int CellsAt = 8;
    private readonly PagedFile _file;

    [MethodImpl(Portable.Inline)]
    public Node(byte[] bytes, PagedFile file, int number)
    {
        Bytes = bytes;
        _file = file;
        Number = number;
        if (
            bytes[0] is not ((byte)PageKind.IndexLeaf or (byte)PageKind.IndexBranch)
            || Count > Capacity / CellOverhead
            || Used is < 0 or > Capacity
        )
            throw Damage();
    }

    public byte[] Bytes { get; }

    public int Number { get; }

    public bool IsLeaf => Bytes[0] == (byte)PageKind.IndexLeaf;

    public int Count => LittleEndian.UInt16At(Bytes, CountAt);

    public int Used => End(Count - 1) - CellsAt + (Count * CellOverhead);

    public static Node Read(PagedFile file, int number)
    {
        try
        {
            return new(file.Read(number), file, number);
        }
        catch (EngineException error) when (error.Kind == ErrorKind.DatabaseCorrupt && !file.Transaction.IsInLog(file.Id, number))
        {
            throw WithoutLoss(error);
        }
    }

    /// <summary>For damage to a page that holds no records.</summary>
    public static EngineException WithoutLoss(EngineException damage) =>
        damage.WithRemedy(
            "That page holds no records. Optimize-RdbDatabase writes the table and its indexes anew without it. "
                + $"If that fails too, more is damaged. {damage.Fault.Remedy}"
        );

    public static Node Format(byte[] bytes, bool isLeaf, int firstChild, PagedFile file, int number)
    {
        Array.Clear(bytes, 0, Page.Size);
        bytes[0] = (byte)(isLeaf ? PageKind.IndexLeaf : PageKind.IndexBranch);
        LittleEndian.PutInt32(bytes, FirstChildAt, firstChild);
        return new(bytes, file, number);
    }

    /// <summary>The shortest start of an entry that is still above the entry before it.</summary>
    public static ReadOnlySpan<byte> Separator(ReadOnlySpan<byte> before, ReadOnlySpan<byte> entry)
    {
        int shared = 0;
        while (shared < before.Length && shared < entry.Length - 1 && before[shared] == entry[shared])
            shared++;
        return entry[..(shared + 1)];
    }

    public static byte[] BranchCell(ReadOnlySpan<byte> separator, int child)
    {
        byte[] cell = new byte[separator.Length + ChildSize];
        separator.CopyTo(cell);
        LittleEndian.PutInt32(cell, separator.Length, child);
        return cell;
    }

    [MethodImpl(Portable.Inline)]
    public ReadOnlySpan<byte> Cell(int index)
    {
        int start = End(index - 1);
        int length = End(index) - start;
        if (
            length <= (IsLeaf ? Place.Size : ChildSize)
            || length > LongestEntry + ChildSize
            || start < CellsAt
            || start + length > Page.Usable
        )
            throw Damage();
        return new(Bytes, start, length);
    }

    [MethodImpl(Portable.Inline)]
    public ReadOnlySpan<byte> Key(int index) => IsLeaf ? Cell(index) : Cell(index)[..^ChildSize];

    /// <summary>A branch has one more child than it has cells.</summary>
    public int Child(int index) => index == 0 ? LittleEndian.Int32At(Bytes, FirstChildAt) : Cell(index - 1)[^ChildSize..].Int32At(0);

    public void SetFirstChild(int child) => LittleEndian.PutInt32(Bytes, FirstChildAt, child);

    /// <summary>In a leaf, the first entry that is not below the key. In a branch, the child where the key belongs.</summary>
    [MethodImpl(Portable.Hot)]
    public int Search(ReadOnlySpan<byte> key)
    {
        int low = 0;
        int high = Count;
        int passed = IsLeaf ? 0 : 1;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (Key(middle).SequenceCompareTo(key) < passed)
                low = middle + 1;
            else
                high = middle;
        }

        return low;
    }

    [MethodImpl(Portable.Inline)]
    public bool HasRoom(int cellLength) => Used + cellLength + CellOverhead <= Capacity;

    [MethodImpl(Portable.Inline)]
    public void Append(ReadOnlySpan<byte> cell)
    {
        int count = Count;
        int start = End(count - 1);
        if (!HasRoom(cell.Length))
            throw Damage();
        cell.CopyTo(Bytes.AsSpan(start));
        SetEnd(count, start + cell.Length);
        LittleEndian.PutUInt16(Bytes, CountAt, count + 1);
    }

    [MethodImpl(Portable.Hot)]
    public void Insert(int index, ReadOnlySpan<byte> cell)
    {
        Shift(End(index - 1), cell.Length);
        cell.CopyTo(Bytes.AsSpan(End(index - 1)));
        for (int i = Count; i >= index; i--)
            SetEnd(i, End(i - 1) + cell.Length);
        LittleEndian.PutUInt16(Bytes, CountAt, Count + 1);
    }

    [MethodImpl(Portable.Hot)]
    public void Remove(int index)
    {
        int length = Cell(index).Length;
        int count = Count - 1;
        Shift(End(index), -length);
        for (int i = index; i < count; i++)
            SetEnd(i, End(i + 1) - length);
        SetEnd(count, 0);
        LittleEndian.PutUInt16(Bytes, CountAt, count);
    }

    public EngineException Damage(string what = "it is not the index page that it should be") => _file.Damage(Number, what);

    [MethodImpl(Portable.Inline)]
    private int End(int index) => index < 0 ? CellsAt : LittleEndian.UInt16At(Bytes, Page.Usable - (CellOverhead * (index + 1)));

    [MethodImpl(Portable.Inline)]
    private void SetEnd(int index, int end) => LittleEndian.PutUInt16(Bytes, Page.Usable - (CellOverhead * (index + 1)), end);

    private void Shift(int from, int distance)
    {
        int end = End(Count - 1);
        if (from < CellsAt || from > end)
            throw Damage();
        Bytes.AsSpan(from, end - from).CopyTo(Bytes.AsSpan(from + distance));
        if (distance < 0)
            Bytes.AsSpan(end + distance, -distance).Clear();
    }
}
