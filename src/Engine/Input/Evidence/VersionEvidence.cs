using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>Whether numbers with a point are versions, of which 1.1 and 1.10 are two.</summary>
internal sealed class VersionEvidence(string column)
{
    private const int MostVersions = 10_000;
    private const long MinorRange = 10_000;

    /// <summary>Versions count up from 0, whereas cents are spread up to 99.</summary>
    private const int HighestUsualMinor = 49;

    // Each cell as its major number times the range, plus its minor, with the first row that has it.
    private readonly Dictionary<long, long> _rows = [];
    private bool _isDisproved;
    private bool _hasPadding;
    private bool? _isNamedVersion;

    /// <summary>Nothing shows the column to be numbers, but it has no cell that could merge with another either.</summary>
    public NumberTraits OverturnedBy => _isDisproved ? NumberTraits.None : NumberTraits.PaddedFraction;

    public bool IsDisproved => _isDisproved;

    public bool IsSettled => _isDisproved || !_hasPadding;

    private bool IsNamedVersion => _isNamedVersion ??= NameHints.SaysVersion(column);

    [MethodImpl(Portable.Inline)]
    public void Observe(ReadOnlySpan<byte> text, NumberTraits traits, long row)
    {
        if (!_isDisproved && traits != NumberTraits.None)
            Add(text, traits, row);
    }

    /// <summary>The verdict on the column as numbers, or what overrules it.</summary>
    public Verdict Review(Verdict asNumbers)
    {
        if (IsSettled || NameHints.SaysQuantity(column))
            return asNumbers;
        if (IsNamedVersion && _rows.Keys.Any(key => key % MinorRange is > 0 and < 10))
            return new(DataType.String);
        foreach (long key in _rows.Keys.OrderBy(key => key))
        {
            long minor = key % MinorRange;
            long shorter = minor % 100 == 0 && !_rows.ContainsKey(key - minor + (minor / 10)) ? minor / 100 : minor / 10;
            if (minor == 0 || minor % 10 != 0 || !_rows.ContainsKey(key - minor + shorter))
                continue;
            string major = ValueText.Format(key / MinorRange);
            var doubt = new Doubt(_rows[key], $"{major}.{minor}", $"and '{major}.{shorter}' are one number but two versions", null)
            {
                Cause = nameof(VersionEvidence),
            };
            return _rows.Keys.All(each => each % MinorRange <= HighestUsualMinor) || IsNamedVersion
                ? new(DataType.String, Doubt: doubt with { Type = DataType.Decimal })
                : asNumbers with
                {
                    Caution = doubt with { Problem = $"{doubt.Problem}, and are read as a number" },
                };
        }

        return asNumbers;
    }

    private void Add(ReadOnlySpan<byte> text, NumberTraits traits, long row)
    {
        int point = text.IndexOf((byte)'.');
        int decimals = text.Length - point - 1;
        bool startsWithZero = decimals > 1 && text[point + 1] == '0';
        _isDisproved =
            (traits & ~NumberTraits.PaddedFraction) != NumberTraits.Fraction
            || point is < 1 or > 4
            || decimals > 4
            || (startsWithZero && !IsNamedVersion)
            || _rows.Count > MostVersions;
        var scanner = new TextScanner(text);
        if (
            _isDisproved
            || startsWithZero
            || !scanner.Number(1, 4, out int major)
            || !scanner.Accept('.')
            || !scanner.Number(1, 4, out int minor)
        )
            return;
        _hasPadding |= (traits & NumberTraits.PaddedFraction) != 0;
        if (!_rows.ContainsKey((major * MinorRange) + minor))
            _rows[(major * MinorRange) + minor] = row;
    }
}
