using System.Globalization;
using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>Reads each cell with the day first and with the month first, and sees which order all of them allow.</summary>
internal sealed class DateEvidence(TextConventions conventions, string column) : Evidence
{
    private const string NameOrder = "Name the file's -Culture, such as en-GB or en-US, or its -DateFormat";

    private readonly YearEvidence _years = new(conventions, column);
    private readonly DateFormatGuess _formats = new(conventions);
    private Doubt? _needsFormat;
    private Doubt? _notDayFirst;
    private Doubt? _notMonthFirst;
    private Doubt? _ambiguous;
    private Doubt? _shortYear;
    private Doubt? _withOffset;
    private Doubt? _withoutZone;

    /// <summary>See <see cref="DateSpelling"/>.</summary>
    public byte Spelling { get; private set; }

    /// <summary>They are dates, and one has a day above 12.</summary>
    public bool SpeaksOfOrder => (_notDayFirst ?? _notMonthFirst) is not null && _years.Objection() is null;

    /// <summary>Whether the day comes first. Null if no cell shows it, or two disagree.</summary>
    public bool? ProvenOrder => _notDayFirst is null == _notMonthFirst is null ? null : _notDayFirst is null;

    protected override string Noun => "a date";

    /// <summary>In either order, and with a year of two or four digits.</summary>
    public static bool LooksLikeDate(ReadOnlySpan<byte> text) =>
        DateText.TryParse(text, dayFirst: true, TextConventions.None, out _) || HasShortYear(text);

    public override Doubt? ExplainSpoiler() =>
        Spoiler is not null && DateSpelling.Impossibility(StoredText.ToBytes(Spoiler.Cell)) is { } reason
            ? Spoiler with
            {
                Problem = $"is not a date: {reason}",
            }
            : Spoiler;

    public override Verdict Decide(Surroundings surroundings)
    {
        if (_needsFormat is not null)
            return new(DataType.String, Doubt: _needsFormat with { Remedy = _formats.Remedy });
        if (_years.Objection() is { } text)
            return text;
        if (_shortYear is null && Later(_notDayFirst, _notMonthFirst) is { } contradiction)
            return new(DataType.String, Doubt: contradiction with { Remedy = "Correct the cells, so that all have one order" });
        bool? dayFirst =
            conventions.Stated.DayFirst ?? ProvenOrder ?? (_ambiguous is null ? null : surroundings.OrderOfDates?.Invoke(Spelling));
        Doubt? doubt =
            _shortYear
            ?? dayFirst switch
            {
                true => _notDayFirst,
                false => _notMonthFirst,
                null => _ambiguous,
            };
        if ((doubt ?? Later(_withOffset, _withoutZone)) is { } found)
            return new(DataType.String, Doubt: found);
        return new(_withOffset is null ? DataType.DateTime : DataType.DateTimeOffset, new(null, dayFirst), _years.IsSettled);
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
                return TakeShortYear(text, row) || TakeOtherForm(text, row);
            if (!day)
                _notDayFirst ??= Doubt.About(
                    row,
                    text,
                    "has the month first, unlike other cells or the culture",
                    "Name a -Culture that writes dates so, such as en-US"
                );
            else if (!month)
                _notMonthFirst ??= Doubt.About(
                    row,
                    text,
                    "has the day first, unlike other cells or the culture",
                    "Name a -Culture that writes dates so, such as en-GB"
                );
            else if (date != other)
                _ambiguous ??= Doubt.About(row, text, "is ambiguous: the day or the month may come first", NameOrder);
            if (!day)
                date = other;
            if (date.DependsOnOrder)
                Spelling = DateSpelling.Add(Spelling, text);
        }

        _years.Observe(text, date, row);

        if (date.Zone == Zone.Offset)
            _withOffset ??= Doubt.About(row, text, "has an offset from UTC, which other cells lack") with { Type = DataType.DateTime };
        else if (date.Zone == Zone.None)
            _withoutZone ??= Doubt.About(row, text, "lacks the offset from UTC that other cells have") with { Type = DataType.DateTime };
        return true;
    }

    /// <summary>Of two cells that contradict each other, the second. Null unless both exist.</summary>
    private static Doubt? Later(Doubt? a, Doubt? b)
    {
        if (a is null || b is null)
            return null;
        return a.Row > b.Row ? a : b;
    }

    private static bool HasShortYear(ReadOnlySpan<byte> text) =>
        WrittenDate.TryParse(text, dayFirst: true, CultureInfo.InvariantCulture, out _)
        || WrittenDate.TryParse(text, dayFirst: false, CultureInfo.InvariantCulture, out _);

    private bool TakeOtherForm(ReadOnlySpan<byte> text, long row)
    {
        if (!_formats.Take(text))
            return false;
        _needsFormat ??= Doubt.About(row, text, "looks like a date, but has an unusual form or names its time zone");
        return true;
    }

    private bool TakeShortYear(ReadOnlySpan<byte> text, long row)
    {
        bool couldBeVersion = text.Length < 8 && text.IndexOf((byte)'.') >= 0;
        if (couldBeVersion || text.Length > 80 || !HasShortYear(text))
            return false;
        _years.ObserveSpelling(text);
        _shortYear ??= Doubt.About(row, text, "looks like a date, but its year has two digits or its form is not the one given", NameOrder);
        return true;
    }
}
