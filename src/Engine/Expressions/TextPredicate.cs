using System.Globalization;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Expressions;

/// <summary>-like and -match. Prefixes, and plain ASCII between stars, are matched without making a string.</summary>
internal sealed class TextPredicate : Predicate
{
    private readonly Field _field;
    private readonly bool _caseSensitive;
    private readonly bool _mustEndText;
    private readonly byte[]? _prefix;
    private readonly byte[]? _sought;
    private readonly Func<string, bool>? _matches;

    public TextPredicate(Field field, Filter.TextMatch match, WildcardFactory wildcards)
    {
        _field = field;
        _caseSensitive = match.CaseSensitive;
        if (match.Kind == PatternKind.Prefix)
            _prefix = StoredText.ToBytes(match.Pattern);
        else
            _matches =
                match.Kind == PatternKind.Regex
                    ? new TimedRegex(match.Pattern, match.CaseSensitive).IsMatch
                    : wildcards(match.Pattern, match.CaseSensitive);

        string core = match.Pattern.Trim('*');
        bool plain =
            core.All(c => c < 0x80 && c is not ('*' or '?' or '[' or ']' or '`'))
            && CultureInfo.CurrentCulture.TextInfo.ToLower('I') == 'i';
        if (match.Kind == PatternKind.Wildcard && match.Pattern is ['*', ..] && plain)
        {
            _sought = StoredText.ToBytes(core);
            _mustEndText = match.Pattern[^1] != '*';
        }
    }

    [MethodImpl(Portable.Hot)]
    public override bool Test(ReadOnlySpan<byte> record)
    {
        ReadOnlySpan<byte> text =
            _field.IsNull(record) ? default
            : _field.Kind == DataType.String ? _field.Bytes(record)
            : StoredText.ToBytes(ValueText.Format(_field.Read(record)));
        if (_prefix is not null)
            return _caseSensitive ? text.StartsWith(_prefix) : CaseFold.StartsWith(text, _prefix);
        if (_sought is null || !Portable.IsAscii(text))
            return _matches!(StoredText.Read(text));
        for (int at = _mustEndText ? text.Length - _sought.Length : 0; at >= 0 && at + _sought.Length <= text.Length; at++)
        {
            if (_sought.Length > 0 && (text[at] | 0x20) != (_sought[0] | 0x20))
                continue;
            if (TextEquals.Same(text.Slice(at, _sought.Length), _sought, _caseSensitive))
                return true;
        }

        return false;
    }
}
