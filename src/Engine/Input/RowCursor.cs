using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

internal struct Cell
{
    /// <summary>The row does not have the column at all, which is not the same as null.</summary>
    public const DataType Absent = (DataType)14;

    /// <summary>A value that no column can hold. The bytes are the reason, by <see cref="FaultCodec"/>.</summary>
    public const DataType Unstorable = (DataType)15;

    public DataType Kind;
    public int Start;
    public int Length;

    public static Fault ReasonIn(ReadOnlySpan<byte> unstorable, string? column) => FaultCodec.Read(unstorable).InColumn(column);
}

internal abstract class RowCursor(int columns) : IDisposable
{
    /// <summary>Above zero, and rising. Only its source can put it into words.</summary>
    public long Row { get; protected set; }

    /// <summary>Set for a row that could not be split into its columns.</summary>
    public Fault? Fault { get; protected set; }

    protected Cell[] Cells { get; } = new Cell[columns];

    protected byte[] Bytes { get; set; } = [];

    public ReadOnlySpan<byte> this[int ordinal]
    {
        [MethodImpl(Portable.Inline)]
        get => new(Bytes, Cells[ordinal].Start, Cells[ordinal].Length);
    }

    [MethodImpl(Portable.Inline)]
    public DataType KindOf(int ordinal) => Cells[ordinal].Kind;

    public abstract bool Next();

    /// <summary>For a row that could not be split into its columns: whether this cell is likely to be whole and in its place.</summary>
    public virtual bool HasSoundCell(int ordinal) => false;

    /// <summary>The row as it came, to hand back to the user.</summary>
    public virtual object? Reproduce(IReadOnlyList<string> names) => ToMap(names);

    public abstract void Dispose();

    protected ObjectMap ToMap(IReadOnlyList<string> names)
    {
        var row = new ObjectMap(MapKind.Custom, []);
        for (int i = 0; i < names.Count; i++)
        {
            if (KindOf(i) != Cell.Absent)
                row.Entries.Add(new(names[i], KindOf(i) == Cell.Unstorable ? null : ValueCodec.Read(KindOf(i), this[i])));
        }

        return row;
    }
}
