using PSRecordDb.Engine.Text;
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
    public abstract ErrorPlace PlaceOf(long row);

    public string Describe(long row) => ErrorText.Of(PlaceOf(row));

    public abstract void Dispose();

    protected int Declare(string name, long row)
    {
        if (Find(name) is int known and >= 0)
            return known;
        if (_columns.Count == Limits.Columns)
            throw Limits
                .Exceeded($"the input has more than the limit of {Limits.Columns} columns.", Outcomes.NothingStored)
                .At(PlaceOf(row));
        _details.Add(new(name, row));
        _columns.Add(name);
        return _ordinals[name] = _columns.Count - 1;
    }
}
