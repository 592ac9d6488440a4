using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Text;

/// <summary>Looks through a column for values that can be read in only one way, such as 25/04/2025 or 1.234,5, and for its unit.</summary>
internal sealed class NotationSurvey(ColumnType type, TextConventions conventions)
{
    private readonly HashSet<string> _units = [];
    private bool _point;
    private bool _comma;
    private bool _dayFirst;
    private bool _monthFirst;

    /// <summary>A question stays open if no value answers it, or if two disagree.</summary>
    public Notation Result => new(_point == _comma ? null : _comma, _dayFirst == _monthFirst ? null : _dayFirst, Unit);

    /// <summary>The spelling of its dates, if none of them speaks of the order of day and month.</summary>
    public byte OpenSpelling
    {
        get => _dayFirst || _monthFirst ? DateSpelling.None : field;
        private set;
    }

    /// <summary>A number other than zero has no unit.</summary>
    public bool HasBareNumber { get; private set; }

    // Beside 9%, 0.5 may mean a half or a half per cent.
    private string? Unit => _units.Count == 1 && !(HasBareNumber && _units.Contains("%")) ? _units.First() : null;

    public static bool Concerns(ColumnType type) => type.IsNumber || type.Kind is DataType.DateTime or DataType.DateTimeOffset;

    public void Observe(ReadOnlySpan<byte> cell)
    {
        ReadOnlySpan<byte> text = StoredText.Trim(cell);
        if (type.IsNumber)
            ObserveNumber(conventions.PlainNumber(text));
        else if (type.Kind is DataType.DateTime or DataType.DateTimeOffset)
            ObserveDate(text);
    }

    private void ObserveNumber(ReadOnlySpan<byte> text)
    {
        if (ObserveMarks(text))
        {
            HasBareNumber |= text.IndexOfAny("123456789"u8) >= 0;
        }
        else if (Amount.Split(text, conventions) is { } amount)
        {
            ObserveMarks(amount.Number);
            _point |= amount.ShowsThousands;
            if (amount.Unit.Length > 0)
                _units.Add(amount.Unit);
        }
    }

    private bool ObserveMarks(ReadOnlySpan<byte> text)
    {
        bool point = NumberText.TryParse(text, decimalComma: false, out _);
        bool comma = NumberText.TryParse(text, decimalComma: true, out _);
        _point |= point && !comma;
        _comma |= comma && !point;
        return point || comma;
    }

    private void ObserveDate(ReadOnlySpan<byte> text)
    {
        bool day = DateText.TryParse(text, dayFirst: true, conventions, out DateText date);
        bool month = DateText.TryParse(text, dayFirst: false, conventions, out _);
        _dayFirst |= day && !month;
        _monthFirst |= month && !day;
        if (day && date.DependsOnOrder)
            OpenSpelling = DateSpelling.Add(OpenSpelling, text);
    }
}
