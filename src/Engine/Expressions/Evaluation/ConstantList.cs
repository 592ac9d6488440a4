using System.Globalization;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Expressions;

/// <summary>-in with a list that is the same for every record. Its texts and integers are found in constant time.</summary>
internal sealed class ConstantList
{
    private readonly List<object?> _texts = [];
    private readonly List<object?> _integers = [];
    private readonly List<object?> _others = [];
    private readonly HashSet<long> _integerSet = [];
    private readonly HashSet<string> _plainTexts;
    private readonly bool _hasOnlyPlainTexts = true;
    private readonly bool _caseSensitive;
    private readonly Coercion _coercion;
    private readonly ValueComparison _comparison;

    public ConstantList(object?[] items, Coercion coercion, bool caseSensitive)
    {
        _caseSensitive = caseSensitive;
        _coercion = coercion;
        _comparison = new(Relation.Equal, caseSensitive, coercion);
        _plainTexts = new(caseSensitive ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase);
        foreach (object? item in items)
        {
            if (item is string text)
            {
                _texts.Add(text);
                _plainTexts.Add(text);
                _hasOnlyPlainTexts &= PlainSearch.IsPlain(text);
            }
            else if (item is int or long)
            {
                _integers.Add(item);
                _integerSet.Add(ValueOrder.ToLong(item));
            }
            else
            {
                _others.Add(item);
            }
        }
    }

    private HashSet<string> TextsByCollation =>
        field ??= new(_texts.Cast<string>(), StringComparer.Create(CultureInfo.InvariantCulture, ignoreCase: !_caseSensitive));

    [MethodImpl(Portable.Hot)]
    public object Contains(object? item) =>
        (IsAmongTexts(item) | IsAmongIntegers(item) | _comparison.AnyHolds(_others, item)) is bool found
            ? ValueCodec.Box(found)
            : Value.NoAnswer;

    [MethodImpl(Portable.Hot)]
    private bool? IsAmongTexts(object? item)
    {
        if (_texts.Count == 0 || item is null)
            return false;
        if (_coercion.ForComparing(typeof(string), item, isEquality: true) is not string text)
            return null;
        return _hasOnlyPlainTexts && PlainSearch.IsPlain(text) ? _plainTexts.Contains(text) : TextsByCollation.Contains(text);
    }

    [MethodImpl(Portable.Hot)]
    private bool? IsAmongIntegers(object? item)
    {
        // No spelling of an integer starts with a letter.
        if (_integers.Count == 0 || item is null or (string and [(>= 'a' and <= 'z') or (>= 'A' and <= 'Z'), ..]))
            return false;
        object? number = item is string text ? Coercion.ReadPlainNumber(text, asDecimal: false) : item;
        return number is int or long ? _integerSet.Contains(ValueOrder.ToLong(number)) : _comparison.AnyHolds(_integers, item);
    }
}
