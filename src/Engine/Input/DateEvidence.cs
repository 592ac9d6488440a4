using System.Globalization;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>Reads each cell with the day first and with the month first, and sees which order all of them allow.</summary>
internal sealed class DateEvidence(TextConventions conventions) : Evidence
{
    private const string NameOrder = "Name the file's -Culture, such as en-GB or en-US, or its -DateFormat";
    private static readonly TextConventions ShortYearsAllowed = new(CultureInfo.InvariantCulture);
    private Doubt? _notDayFirst,
        _notMonthFirst,
        _ambiguous,
        _shortYear,
        _withOffset,
        _withoutZone;

    protected override string Noun => "a date";

    public override Verdict Decide(bool decimalCommaIsLikely)
    {
        bool? dayFirst = conventions.Stated.DayFirst ?? (_notDayFirst is null == _notMonthFirst is null ? null : _notDayFirst is null);
        Doubt? doubt =
            _shortYear
            ?? dayFirst switch
            {
                true => _notDayFirst,
                false => _notMonthFirst,
                null => Later(_notDayFirst, _notMonthFirst) ?? _ambiguous,
            };
        if ((doubt ?? Later(_withOffset, _withoutZone)) is { } found)
            return new(DataType.String, Doubt: found);
        return new(_withOffset is null ? DataType.DateTime : DataType.DateTimeOffset, new(null, dayFirst), IsFirm: true);
    }

    [MethodImpl(Portable.Hot)]
    protected override bool Take(ReadOnlySpan<byte> text, long row)
    {
        if (text.Length < 5 || (conventions.DateFormats.Length == 0 && text.IndexOfAny("0123456789"u8) < 0))
            return false;
        bool day = DateText.TryParse(text, dayFirst: true, conventions, out DateText date);
        if (!day || date.DependsOnOrder)
        {
            bool month = DateText.TryParse(text, dayFirst: false, conventions, out DateText other);
            if (!day && !month)
                return HasShortYear(text, row);
            if (!day)
                _notDayFirst ??= Doubt.About(row, text, "has the month first, unlike other cells or the culture", NameOrder);
            else if (!month)
                _notMonthFirst ??= Doubt.About(row, text, "has the day first, unlike other cells or the culture", NameOrder);
            else if (date != other)
                _ambiguous ??= Doubt.About(row, text, "is ambiguous: the day or the month may come first", NameOrder);
            if (!day)
                date = other;
        }

        if (date.Zone == Zone.Offset)
            _withOffset ??= Doubt.About(row, text, "has an offset from UTC, which other cells lack");
        else if (date.Zone == Zone.None)
            _withoutZone ??= Doubt.About(row, text, "lacks the offset from UTC that other cells have");
        return true;
    }

    /// <summary>Of two cells that contradict each other, the second. Null unless both exist.</summary>
    private static Doubt? Later(Doubt? a, Doubt? b) =>
        a is null || b is null ? null
        : a.Row > b.Row ? a
        : b;

    private bool HasShortYear(ReadOnlySpan<byte> text, long row)
    {
        bool couldBeVersion = text.Length < 8 && text.IndexOf((byte)'.') >= 0;
        if (
            couldBeVersion
            || (
                !DateText.TryParse(text, dayFirst: true, ShortYearsAllowed, out _)
                && !DateText.TryParse(text, dayFirst: false, ShortYearsAllowed, out _)
            )
        )
            return false;
        _shortYear ??= Doubt.About(row, text, "looks like a date, but its year has two digits or its form is not the one given", NameOrder);
        return true;
    }
}
