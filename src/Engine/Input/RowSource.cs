using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Tables;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>Rows on their way in, from a pipeline or from files. They can be read any number of times.</summary>
internal abstract class RowSource(TextConventions conventions) : IDisposable
{
    private readonly Dictionary<string, int> _ordinals = new(CaseFold.Names);
    private readonly List<string> _columns = [];
    private readonly List<InputColumn> _details = [];
    private Dictionary<byte, bool?>? _orders;

    public TextConventions Conventions => conventions;

    /// <summary>Every name that any row has, in the order they first appear.</summary>
    public IReadOnlyList<string> Columns => _columns;

    /// <summary>Only then are types read from text. Input with typed values keeps its texts as texts.</summary>
    public bool IsAllText =>
        !HasTypedRows && (HasMarkupRows || !_details.Exists(column => column is { Role: ColumnRole.Data, HasTypedValues: true }));

    public bool HasTypedRows { get; set; }

    /// <summary>Markup has no types, though a repeated element makes a list.</summary>
    public bool HasMarkupRows { get; set; }

    /// <summary>What to do about a column that inference left as text.</summary>
    public abstract string HowToSetType { get; }

    public int Find(string name) => _ordinals.TryGetValue(name, out int ordinal) ? ordinal : -1;

    public InputColumn Details(int ordinal) => _details[ordinal];

    /// <summary>Whether the input's other dates of a spelling have the day first. Null if they do not show it, or disagree.</summary>
    public bool? OrderOfDates(byte spelling) => (_orders ??= DateOrders.Survey(this)).TryGetValue(spelling, out bool? order) ? order : null;

    /// <param name="namesAreKnown">The table had every column before.</param>
    public virtual void WarnOfMisreading(Warnings warnings, bool namesAreKnown) { }

    public abstract RowCursor Open();

    /// <summary>Such as "hosts.csv, line 3".</summary>
    public abstract string Describe(long row);

    public abstract void Dispose();

    protected int Declare(string name, long row)
    {
        if (Find(name) is int known and >= 0)
            return known;
        if (_columns.Count == Limits.Columns)
            throw Limits.Exceeded($"{Describe(row)}: the input has more than the limit of {Limits.Columns} columns. Nothing was stored.");
        _details.Add(new(name, row));
        _columns.Add(name);
        return _ordinals[name] = _columns.Count - 1;
    }
}

internal struct Cell
{
    /// <summary>The row does not have the column at all, which is not the same as null.</summary>
    public const DataType Absent = (DataType)14;

    /// <summary>A value that no column can hold. The bytes are an <see cref="ErrorKind"/> and the reason.</summary>
    public const DataType Unstorable = (DataType)15;

    public DataType Kind;
    public int Start;
    public int Length;

    public static Fault ReasonIn(ReadOnlySpan<byte> unstorable, string? column) =>
        new((ErrorKind)unstorable[0], column, StoredText.Read(unstorable[1..]));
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
