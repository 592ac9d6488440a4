using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>
/// Whether cells that can be read as dates are meant as dates. 15.2.1544 is a version, and 25/04/2568 is in another
/// calendar.
/// </summary>
internal sealed class YearEvidence(TextConventions conventions, string column)
{
    private Doubt? _odd;
    private string? _calendar;
    private long _usualYears;
    private long _oddYears;
    private bool _couldBeVersions = true;

    /// <summary>No later cell can change the outcome.</summary>
    public bool IsSettled => conventions.DateFormats.Length > 0 || (_usualYears > 0 && !_couldBeVersions);

    public void ObserveSpelling(ReadOnlySpan<byte> text) => _couldBeVersions = _couldBeVersions && DateSpelling.CouldBeVersion(text);

    [MethodImpl(Portable.Inline)]
    public void Observe(ReadOnlySpan<byte> text, in DateText date, long row)
    {
        if (IsSettled)
            return;
        ObserveSpelling(text);
        Weigh(text, date, row);
    }

    /// <summary>Null if they are dates.</summary>
    public Verdict? Objection()
    {
        if (IsSettled)
            return null;
        if (_couldBeVersions && NameHints.SaysVersion(column))
            return new(DataType.String);
        if (_odd is null)
            return null;
        if (_usualYears > _oddYears)
            return new(
                DataType.String,
                Doubt: _odd with
                {
                    Problem = "may be a version or a date",
                    Remedy = "If it is a date, name its -DateFormat",
                }
            );
        return _usualYears > 0 || _calendar is null
            ? new(DataType.String)
            : new(
                DataType.String,
                Doubt: _odd with
                {
                    Problem = "may be a date in another calendar",
                    Remedy = $"If it is, name the file's -Culture, such as {_calendar}",
                }
            );
    }

    /// <summary>Programs write these for "never" and "for ever".</summary>
    private static bool IsSentinel(int year) => year is 1 or 100 or 1600 or 1601 or 2999 or 3000 or 4712 or 9999;

    private void Weigh(ReadOnlySpan<byte> text, in DateText date, long row)
    {
        // With a culture, 1.2.24 can be read too; but only one that writes dates with points would have meant it.
        bool lacksCentury =
            _couldBeVersions
            && text.IndexOf((byte)'.') < 4
            && text[^3] == '.'
            && conventions.Culture?.DateTimeFormat.DateSeparator.Contains(".") == false;
        if (date.HasUsualYear && !lacksCentury)
        {
            _usualYears++;
            return;
        }

        if (IsSentinel(date.Year))
            return;
        string? calendar = DateSpelling.CalendarOf(date.Year);
        bool hasWordOrTime = text.IndexOf((byte)':') >= 0 || StoredText.Read(text).Any(char.IsLetter);
        bool isIsoHistory = text[4] == '-' && date.Year is >= 1500 and < 1753;
        if (calendar is null && (hasWordOrTime || isIsoHistory))
        {
            _usualYears++;
            return;
        }

        bool agrees = _calendar is not null && (calendar == "th-TH") == (_calendar == "th-TH");
        _calendar = _oddYears == 0 || agrees ? calendar : null;
        _oddYears++;
        _odd ??= Doubt.About(row, text, "");
    }
}
