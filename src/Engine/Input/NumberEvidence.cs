using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>Reads each cell with a decimal point and with a decimal comma, and sees which reading, and which type, all of them allow.</summary>
internal sealed class NumberEvidence(TextConventions conventions) : Evidence
{
    private const string NameCulture = "Name the file's -Culture, such as en-US or de-DE";
    private readonly Reading _point = new(false),
        _comma = new(true);
    private readonly ByteBuffer _scratch = new(16);
    private Doubt? _ambiguous,
        _decorated,
        _plus;
    private bool _isCode,
        _hasComma;
    private long _pluses;

    protected override string Noun => "a number";

    public override Verdict Decide(bool decimalCommaIsLikely)
    {
        if (_isCode || _pluses * 2 > Hits)
            return new(DataType.String, IsFirm: true);
        if ((_decorated ?? _plus) is { } doubt)
            return new(DataType.String, Doubt: doubt);
        bool? comma = conventions.Stated.DecimalComma ?? (_point.Failure is null == _comma.Failure is null ? null : _comma.Failure is null);
        if (comma is null && _point.Failure is not null)
            return new(DataType.String, Doubt: _point.Failure.Row > _comma.Failure!.Row ? _point.Failure : _comma.Failure);
        if (comma is null && _ambiguous is not null && (_hasComma || decimalCommaIsLikely))
            return new(DataType.String, Doubt: _ambiguous);
        Reading reading = comma == true ? _comma : _point;
        if ((reading.Failure ?? reading.Unproven(conventions.Culture is not null)) is { } failure)
            return new(DataType.String, Doubt: failure);
        return new(
            reading.Kind,
            new(comma ?? (_ambiguous is null ? null : false), null),
            IsFirm: comma != true && (comma is not null || _ambiguous is null)
        );
    }

    [MethodImpl(Portable.Hot)]
    protected override bool Take(ReadOnlySpan<byte> text, long row)
    {
        bool point = NumberText.TryParse(text, decimalComma: false, out NumberText asPoint),
            comma = point;
        NumberText asComma = asPoint;
        bool hasMark = (!point || asPoint.Has(NumberTraits.Fraction | NumberTraits.Grouped)) && text.IndexOfAny((byte)'.', (byte)',') >= 0;
        if (hasMark)
            comma = NumberText.TryParse(text, decimalComma: true, out asComma) && !IsAddress(text);
        if (!point && !comma)
            return IsDecorated(text, row);
        NumberTraits traits = point ? asPoint.Traits : asComma.Traits;
        _isCode |= (traits & NumberTraits.LeadingZero) != 0 || (text.Length > 29 && traits == NumberTraits.None);
        if ((traits & NumberTraits.Plus) != 0 && ++_pluses == 1)
            _plus = Doubt.About(row, text, "would lose its plus sign");
        if (hasMark && point && comma)
        {
            _ambiguous ??= Doubt.About(row, text, "is ambiguous: the mark may set off thousands or decimals", NameCulture);
            _hasComma |= text.IndexOf((byte)',') >= 0;
        }

        _point.Take(point, asPoint, text, row, _scratch);
        _comma.Take(comma, asComma, text, row, _scratch);
        return true;
    }

    private static bool IsAddress(ReadOnlySpan<byte> text) =>
        text.Length is >= 13 and <= 15
        && StoredText.Read(text).Split('.') is { Length: 4 } parts
        && parts.All(part => byte.TryParse(part, out _));

    private bool IsDecorated(ReadOnlySpan<byte> text, long row)
    {
        if (text.Length > 40 || !(IsDecoration(text[0]) || IsDecoration(text[^1])))
            return false;
        string bare = string.Concat(
                StoredText.Read(text).Where(c => c is not ('$' or '\u20AC' or '\u00A3' or '\u00A5' or '%' or '(' or ')'))
            )
            .Trim();
        byte[] bytes = StoredText.ToBytes(bare);
        if (!NumberText.TryParse(bytes, decimalComma: false, out _) && !NumberText.TryParse(bytes, decimalComma: true, out _))
            return false;
        _decorated ??= Doubt.About(
            row,
            text,
            "has a currency sign, percent sign or brackets, which a number would lose",
            "Save the column as plain numbers"
        ) with
        {
            TypeWouldHelp = false,
        };
        return true;

        static bool IsDecoration(byte b) => b is (byte)'$' or (byte)'%' or (byte)')' or (byte)'-' or >= 0x80;
    }

    private sealed class Reading(bool decimalComma)
    {
        private bool _fitsLong = true,
            _fitsDecimal = true,
            _fitsDouble = true;
        private NumberTraits _seen;
        private Doubt? _loose,
            _bareExponent;
        private bool _provesExponents;

        public Doubt? Failure { get; private set; }

        public DataType Kind =>
            _fitsLong ? DataType.Long
            : _fitsDecimal ? DataType.Decimal
            : DataType.Double;

        /// <summary>123 456 and 1E5 are more often codes than numbers, unless other cells show otherwise.</summary>
        public Doubt? Unproven(bool cultureIsStated) =>
            (cultureIsStated || (_seen & NumberTraits.Fraction) != 0 ? null : _loose)
            ?? (_provesExponents || (_seen & NumberTraits.Fraction) != 0 ? null : _bareExponent);

        [MethodImpl(Portable.Hot)]
        public void Take(bool parsed, in NumberText number, ReadOnlySpan<byte> text, long row, ByteBuffer scratch)
        {
            if (Failure is not null)
                return;
            if (!parsed)
            {
                Failure = Doubt.About(
                    row,
                    text,
                    $"does not go with the decimal {(decimalComma ? "comma" : "point")} of other cells or of the culture",
                    NameCulture
                );
                return;
            }

            _seen |= number.Traits;
            _fitsLong = _fitsLong && !number.Has(NumberTraits.Fraction | NumberTraits.Exponent) && number.TryGetLong(out _);
            bool exact = _fitsLong || (!number.Has(NumberTraits.Exponent) && number.TryWriteDecimal(scratch.Clear()));
            _fitsDecimal &= exact;
            _fitsDouble = _fitsDouble && number.FitsDouble();
            _provesExponents |= number.Has(NumberTraits.SignedExponent);
            if (number.Has(NumberTraits.Exponent))
                _bareExponent ??= Doubt.About(row, text, "may be a code or a number with an exponent");
            if (number.Has(NumberTraits.LooselyGrouped))
                _loose ??= Doubt.About(row, text, "may be a code or a number in groups of thousands", NameCulture);
            if (!exact && !number.Has(NumberTraits.Exponent))
                Failure = Doubt.About(row, text, "has more digits than a decimal holds");
            else if (!_fitsDecimal && !_fitsDouble)
                Failure = Doubt.About(row, text, "does not fit the type that the other numbers need");
        }
    }
}
