namespace PSRecordDb.Engine.Input;

/// <summary>Whether the commas in a column belong to numbers, or set off the items of lists such as 80,443.</summary>
internal sealed class CommaEvidence(string column)
{
    private Doubt? _first;
    private long _cells;
    private int _decimals;
    private bool _isProven;
    private bool _isUniform = true;
    private bool _hasPairs;
    private bool _hasTriples;

    public bool HasCommas => _cells > 0;

    public bool IsProven => _isProven;

    /// <summary>Only digits between its commas.</summary>
    public static bool IsList(ReadOnlySpan<byte> text)
    {
        foreach (byte b in text)
        {
            if (b is not ((byte)',' or (byte)' ' or (>= (byte)'0' and <= (byte)'9')))
                return false;
        }

        return text[0] != ',' && text[^1] != ',' && text.IndexOf((byte)',') > 0;
    }

    /// <summary>For a cell that reads as a number.</summary>
    public void Observe(ReadOnlySpan<byte> text, long row)
    {
        int last = text.LastIndexOf((byte)',');
        if (last < 0)
            return;
        _cells++;
        if (_isProven)
            return;

        // No list has an item such as 000, or a sign, a point or a space inside one.
        _isProven = !IsList(text) || text.IndexOf(",0"u8) >= 0 || text[0] == '0' || text.IndexOf((byte)' ') >= 0;
        _first ??= Doubt.About(row, text, "");
        _isUniform &= _cells == 1 || _decimals == text.Length - last - 1;
        _decimals = text.Length - last - 1;
        int before = text[..last].LastIndexOf((byte)',');
        _hasPairs |= before >= 0 && last - before == 3;
        _hasTriples |= before >= 0 && last - before == 4;
    }

    /// <summary>Why the column is text, if its name or its mix of groupings shows lists.</summary>
    public Doubt? Objection(bool isDecimal)
    {
        if (_first is null || _isProven || !(NameHints.SaysList(column) || (_hasPairs && _hasTriples)))
            return null;
        return _first with
        {
            Problem = "may be a list or a number",
            Remedy =
                $"If its commas {Role(isDecimal)}, name the file's -Culture, such as {(isDecimal ? "de-DE" : "en-US")}; "
                + "to keep the text whatever the culture, make it a string with -ColumnType",
        };
    }

    /// <summary>The verdict on the column as numbers, or what overrules it.</summary>
    /// <param name="numbers">How many cells the column has.</param>
    public Verdict Review(Verdict asNumbers, long numbers, bool decimalCommaIsProven)
    {
        if (_first is null || _isProven)
            return asNumbers;
        bool isDecimal = asNumbers.Notation.DecimalComma == true;
        string culture = isDecimal ? "de-DE" : "en-US";
        if (isDecimal && (decimalCommaIsProven || (_isUniform && _decimals > 1 && _cells == numbers && _cells > 1)))
            return asNumbers;
        return asNumbers with
        {
            IsFirm = false,
            Caution = _first with { Problem = $"is read as one number, whose commas {Role(isDecimal)}", Remedy = $"-Culture {culture}" },
        };
    }

    private static string Role(bool isDecimal) => isDecimal ? "set off decimals" : "set off thousands";
}
