using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>What all the values of one column say about its type, whatever their order.</summary>
internal sealed class ColumnEvidence(TextConventions conventions, InputColumn column, bool readsText)
{
    private const int StrangersThatEndTheSearch = 50;
    private const int FewestNumbersToWarnOf = 3;
    private const long LargestExactInDouble = 1L << 53;
    private static readonly HashSet<string> Placeholders = new(
        [
            .. "n/a|na|n.a.|null|nil|none|nan|unknown|tbd|-|--|?|.|\\N|\u2013|\u2014".Split('|'),
            .. "never|unlimited|undefined|missing|not set|not available|no data|#N/A|#NV".Split('|'),
        ],
        CaseFold.Names
    );

    // With a format given, 20250425 is a date before it is a number.
    private readonly Evidence[] _families =
        conventions.DateFormats.Length > 0
            ?
            [
                new DateEvidence(conventions, column.Name),
                new NumberEvidence(conventions, column.Name),
                new BoolEvidence(),
                new GuidEvidence(),
            ]
            :
            [
                new NumberEvidence(conventions, column.Name),
                new DateEvidence(conventions, column.Name),
                new BoolEvidence(),
                new GuidEvidence(),
            ];

    private long _texts;
    private long _placeholders;
    private long _mostHits;
    private int _kinds;
    private bool _hasHugeInteger;
    private bool _hasUnstorable;
    private bool _isPlainlyText;

    /// <summary>Nothing that follows can change the verdict.</summary>
    public bool IsPlainlyText => readsText && _isPlainlyText;

    /// <summary>Among typed properties: the column will be text for want of a value, or although its texts are all numbers.</summary>
    public bool IsTextByAccident =>
        !readsText
        && !_hasUnstorable
        && !column.HasTypedText
        && (_kinds != 0 || column.Declared is null)
        && CommonKind(_kinds) == DataType.String
        && (
            _kinds == 0
            || (
                _texts >= FewestNumbersToWarnOf
                && Array.Exists(
                    _families,
                    family => family is NumberEvidence { Spoiler: null } && family.Decide(Surroundings.None).Kind != DataType.String
                )
            )
        );

    private bool LacksValues => _kinds == 0 ? column.Declared is null : _kinds == 1 << (int)DataType.String && _texts == _placeholders;

    private long Strangers => _texts - _placeholders - _mostHits;

    /// <summary>Such as n/a, or a spreadsheet's #DIV/0!.</summary>
    public static bool IsPlaceholder(string text) => Placeholders.Contains(text) || text is ['#', >= 'A' and <= 'Z', .., '!' or '?'];

    [MethodImpl(Portable.Hot)]
    public void Observe(DataType kind, ReadOnlySpan<byte> cell, long row)
    {
        _hasUnstorable |= kind == Cell.Unstorable;
        if (kind == DataType.RepeatedTime)
            kind = DataType.DateTime;
        if (
            kind is DataType.Null or > DataType.Object
            || (kind == DataType.String && (StoredText.Trim(cell).IsEmpty || conventions.IsNull(cell)))
        )
            return;
        _kinds |= 1 << (int)kind;
        _hasHugeInteger |= kind == DataType.Long && cell.Int64At(0) is > LargestExactInDouble or < -LargestExactInDouble;
        if (kind != DataType.String || _isPlainlyText)
            return;
        ReadOnlySpan<byte> text = StoredText.Trim(cell);
        bool hit = false;
        foreach (Evidence family in _families)
        {
            // A family that is out of the running is asked only about cells that no other has claimed.
            if (hit && family.Spoiler is not null)
                continue;
            hit |= family.Observe(text, row);
            _mostHits = Math.Max(_mostHits, family.Hits);
        }

        _texts++;
        if (!hit && text.Length < 16 && (text[0] == '#' || Placeholders.Contains(StoredText.Read(text))))
            _placeholders++;
        _isPlainlyText = Strangers > StrangersThatEndTheSearch + _mostHits;
    }

    public Verdict Decide(Surroundings surroundings)
    {
        if (LacksValues)
            return new(DataType.String) { LacksValues = true };
        if (!readsText || _texts == 0)
            return new(CommonKind(_kinds)) { UsualKind = KindBesidePlaceholders() };
        if (IsPlainlyText)
            return new(DataType.String, IsFirm: true);
        if (Array.Find(_families, family => family.Spoiler is null) is { } unanimous)
            return unanimous.Decide(surroundings);
        Evidence best = Array.Find(_families, family => family.Hits == _mostHits)!;
        bool spoiled = _mostHits > 0 && Strangers <= Math.Min(_mostHits, Math.Max(2, _mostHits / 4));
        bool holdsCodes = spoiled && best.Decide(surroundings) is { Kind: DataType.String, Doubt: null };
        return new(DataType.String, Doubt: spoiled && !holdsCodes ? best.ExplainSpoiler() : null);
    }

    private DataType? KindBesidePlaceholders()
    {
        int others = _kinds & ~(1 << (int)DataType.String);
        return others != 0 && _texts > 0 && _texts == _placeholders && CommonKind(others) is var kind and < DataType.Bytes ? kind : null;
    }

    private DataType CommonKind(int kinds)
    {
        const int Integers = (1 << (int)DataType.Int) | (1 << (int)DataType.Long);
        const int Reals = (1 << (int)DataType.Float) | (1 << (int)DataType.Double);
        if (kinds == 0)
            return column.Declared ?? DataType.String;
        if (kinds == 1 << (int)DataType.DateTime && column.HasBothPasses)
            return DataType.DateTimeOffset;
        if ((kinds & (kinds - 1)) == 0)
            return (DataType)(63 - Portable.LeadingZeros((ulong)kinds));
        if (kinds == Integers)
            return DataType.Long;
        if ((kinds & ~Integers) == 1 << (int)DataType.Decimal)
            return DataType.Decimal;
        return (kinds & ~(Integers | Reals)) == 0 && !_hasHugeInteger ? DataType.Double : DataType.Object;
    }
}
