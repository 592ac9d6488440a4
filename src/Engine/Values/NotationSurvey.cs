namespace PSRecordDb.Engine.Values;

/// <summary>Looks through a column for values that can be read in only one way, such as 25/04/2025 or 1.234,5.</summary>
internal sealed class NotationSurvey(ColumnType type, TextConventions conventions)
{
    private bool _point,
        _comma,
        _dayFirst,
        _monthFirst;

    /// <summary>A question stays open if no value answers it, or if two disagree.</summary>
    public Notation Result => new(_point == _comma ? null : _comma, _dayFirst == _monthFirst ? null : _dayFirst);

    public void Observe(ReadOnlySpan<byte> cell)
    {
        ReadOnlySpan<byte> text = StoredText.Trim(cell);
        if (type.IsNumber)
        {
            bool point = NumberText.TryParse(text, decimalComma: false, out _),
                comma = NumberText.TryParse(text, decimalComma: true, out _);
            _point |= point && !comma;
            _comma |= comma && !point;
        }
        else if (type.Kind is DataType.DateTime or DataType.DateTimeOffset)
        {
            bool day = DateText.TryParse(text, dayFirst: true, conventions, out _),
                month = DateText.TryParse(text, dayFirst: false, conventions, out _);
            _dayFirst |= day && !month;
            _monthFirst |= month && !day;
        }
    }
}
