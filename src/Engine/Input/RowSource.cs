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
    private List<string>? _givenNames;

    public TextConventions Conventions => conventions;

    /// <summary>Every name that any row has, in the order they first appear.</summary>
    public IReadOnlyList<string> Columns => _columns;

    /// <summary>Only then are types read from text. Input with typed values keeps its texts as texts.</summary>
    public bool IsAllText =>
        !HasTypedRows && (HasMarkupRows || !_details.Exists(column => column is { Role: ColumnRole.Data, HasTypedValues: true }));

    public bool HasTypedRows { get; set; }

    /// <summary>Every row is a record as it once was. It is meant to come back exactly, down to the letter case of its key.</summary>
    public bool IsOfPast { get; set; }

    /// <summary>Markup has no types, though a repeated element makes a list.</summary>
    public bool HasMarkupRows { get; set; }

    /// <summary>What to do about a column that inference left as text.</summary>
    public abstract string HowToSetType { get; }

    /// <summary>As the input has them, before any was renamed.</summary>
    public IReadOnlyList<string> GivenNames => _givenNames ?? _columns;

    public int FindGiven(string name) => _givenNames?.FindIndex(given => CaseFold.Names.Equals(given, name)) ?? Find(name);

    /// <summary>Once, when all names are known.</summary>
    /// <param name="isWhole">False for a part of the input, which may lack a column that others have.</param>
    /// <param name="isInTable">Tells input that has the table's name already from a map that was written the wrong way round.</param>
    public void Rename(IReadOnlyDictionary<string, string> map, bool isWhole, Func<string, bool> isInTable)
    {
        foreach (KeyValuePair<string, string> each in map)
        {
            if (isWhole && _columns.Count > 0 && Find(each.Key) < 0 && !(Find(each.Value) >= 0 && isInTable(each.Value)))
                throw new EngineException(
                    ErrorKind.ColumnNotFound,
                    $"-ColumnMap names {Wording.Quote(each.Key)}, which the input does not have."
                )
                {
                    Remedy = $"Its keys are the input's names, and its values the table's. {Wording.Suggest(each.Key, _columns)}",
                };
        }

        _givenNames = [.. _columns];
        _ordinals.Clear();
        for (int i = 0; i < _columns.Count; i++)
        {
            _details[i].Name = _columns[i] = map.TryGetValue(_columns[i], out string? name) ? name : _columns[i];
            if (name is not null)
                _details[i].Role = ColumnRole.Data;
            if (Find(_columns[i]) is int other and >= 0)
                throw new EngineException(
                    ErrorKind.InvalidSchema,
                    $"With -ColumnMap, {Wording.Quote(_givenNames[other])} and "
                        + $"{Wording.Quote(_givenNames[i])} would both be {Wording.Quote(_columns[i])}."
                )
                {
                    Remedy = "Map one of them to another name.",
                };
            _ordinals[_columns[i]] = i;
        }
    }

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
