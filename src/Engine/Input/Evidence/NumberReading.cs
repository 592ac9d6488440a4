using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>A column read with one decimal mark: whether every cell allows that, and the type that they need.</summary>
internal sealed class NumberReading(bool decimalComma)
{
    private const int DigitsThatSpreadsheetsShow = 11;
    private bool _fitsLong = true;
    private bool _fitsDecimal = true;
    private bool _fitsDouble = true;
    private NumberTraits _seen;
    private Doubt? _loose;
    private Doubt? _bareExponent;
    private Doubt? _rounded;
    private Doubt? _tooLong;
    private bool _provesExponents;
    private bool _hasLongWhole;
    private bool _hasOtherReal;
    private bool _hasFiveDigits;

    /// <summary>The first cell that cannot be read with this mark.</summary>
    public Doubt? Misfit { get; private set; }

    public bool HasFractions => (_seen & NumberTraits.Fraction) != 0;

    /// <summary>Long whole numbers in later rows would show that it has lost digits.</summary>
    public bool MayBeRounded => _rounded is not null && !_hasOtherReal;

    /// <summary>Every long number is rounded as a spreadsheet does it, so they may have been ids.</summary>
    public Doubt? Caution =>
        MayBeRounded && _hasFiveDigits
            ? _rounded! with
            {
                Problem = "may be a long number that lost its last digits in a spreadsheet, and is read as it stands",
                Remedy = null,
            }
            : null;

    public DataType Kind =>
        _fitsLong ? DataType.Long
        : _fitsDecimal ? DataType.Decimal
        : DataType.Double;

    /// <summary>
    /// Why the column is text though every cell can be read. 123 456 and 1E5 are more often codes, unless other cells show
    /// otherwise.
    /// </summary>
    public Doubt? Objection(bool cultureIsStated) =>
        (MayBeRounded && _hasLongWhole ? _rounded : null)
        ?? _tooLong
        ?? (cultureIsStated || HasFractions ? null : _loose)
        ?? (_provesExponents || HasFractions ? null : _bareExponent);

    [MethodImpl(Portable.Hot)]
    public void Take(bool parsed, in NumberText number, ReadOnlySpan<byte> text, long row, ByteBuffer scratch)
    {
        if (!parsed)
            Misfit ??= Doubt.About(
                row,
                text,
                $"does not go with the decimal {(decimalComma ? "comma" : "point")} of other cells or of the culture"
            );
        if (Misfit is not null)
            return;
        _seen |= number.Traits;
        bool isWhole = !number.Has(NumberTraits.Fraction | NumberTraits.Exponent);
        _fitsLong = _fitsLong && isWhole && number.TryGetLong(out _);
        bool exact = _fitsLong || (!number.Has(NumberTraits.Exponent) && number.TryWriteDecimal(scratch.Clear()));
        _fitsDecimal &= exact;
        _fitsDouble = _fitsDouble && number.FitsDouble();
        _provesExponents |= number.Has(NumberTraits.SignedExponent);
        _hasLongWhole |= isWhole && number.DigitCount > DigitsThatSpreadsheetsShow;
        _hasOtherReal |= !isWhole && !number.LooksRounded;
        _hasFiveDigits |= number is { LooksRounded: true, DigitCount: >= 5 };
        if (number.LooksRounded)
            _rounded ??= Doubt.About(
                row,
                text,
                "is a long number that lost its last digits in a spreadsheet",
                "Export it again from its source, without saving it in a spreadsheet"
            );
        if (number.Has(NumberTraits.Exponent))
            _bareExponent ??= Doubt.About(row, text, "may be a code or a number with an exponent") with { Type = DataType.Double };
        if (number.Has(NumberTraits.LooselyGrouped))
            _loose ??= Doubt.About(
                row,
                text,
                "may be a code or a number in groups of thousands",
                "If it is a number, name the file's -Culture, such as de-DE"
            );
        if (!exact && !number.Has(NumberTraits.Exponent))
            _tooLong ??= Doubt.About(row, text, "has more digits than a decimal holds");
        else if (!_fitsDecimal && !_fitsDouble)
            _tooLong ??= Doubt.About(row, text, "does not fit the type that the other numbers need");
    }
}
