using System.Runtime.CompilerServices;
using PSRecordDb.Engine.Text;
using PSRecordDb.Engine.Values;

namespace PSRecordDb.Engine.Input;

/// <summary>
/// Reads each cell with a decimal point and with a decimal comma, and sees which reading, and which type, all of them allow.
/// </summary>
internal sealed class NumberEvidence(TextConventions conventions, string column) : Evidence
{
    private const string NameCulture = "Name the file's -Culture, such as en-US or de-DE";
    private readonly NumberReading _point = new(false);
    private readonly NumberReading _comma = new(true);
    private readonly VersionEvidence _versions = new(column);
    private readonly CommaEvidence _commas = new(column);
    private readonly NotationSurvey _amounts = new(ColumnType.Of(DataType.Decimal), conventions);
    private readonly ByteBuffer _scratch = new(16);
    private Doubt? _ambiguous;
    private Doubt? _amount;
    private Doubt? _plus;
    private Doubt? _list;
    private bool _isCode;
    private bool _hasComma;
    private bool _hasPointFraction;
    private bool _hasUnit;
    private long _pluses;

    protected override string Noun => "a number";

    /// <summary>The mark that the cells allow, if they allow only one.</summary>
    private bool? ShownComma => _point.Misfit is null == _comma.Misfit is null ? null : _comma.Misfit is null;

    public override Verdict Decide(Surroundings surroundings)
    {
        if (_isCode || _pluses * 2 > Hits)
            return new(DataType.String, IsFirm: true);
        if (_list is not null)
            return new(DataType.String, Doubt: _commas.IsProven || _hasPointFraction ? _list : null);
        bool? comma = conventions.Stated.DecimalComma ?? ShownComma;
        NumberReading reading = comma == true ? _comma : _point;
        bool commasNeedProof = conventions.Culture is null && (comma == true || !reading.HasFractions);
        if (
            (
                Contradiction(comma)
                ?? Decoration(comma, surroundings)
                ?? (commasNeedProof ? _commas.Objection(comma == true) : null)
                ?? Ambiguity(comma, surroundings)
                ?? reading.Objection(conventions.Culture is not null)
            ) is
            { } doubt
        )
            return new(DataType.String, Doubt: doubt);
        bool isFirm = comma != true && (comma is not null || _ambiguous is null) && _versions.IsSettled && !reading.MayBeRounded;
        var verdict = new Verdict(reading.Kind, new(comma ?? (_ambiguous is null ? null : false), null), isFirm)
        {
            OverturnedBy = _versions.OverturnedBy,
            Caution = reading.Caution,
        };
        if (commasNeedProof)
            verdict = _commas.HasCommas
                ? _commas.Review(verdict, Hits, surroundings.CommaIsProven)
                : verdict with
                {
                    OverturnedBy = verdict.OverturnedBy | NumberTraits.Grouped,
                };
        return comma == true ? verdict : _versions.Review(verdict);
    }

    [MethodImpl(Portable.Hot)]
    protected override bool Take(ReadOnlySpan<byte> text, long row)
    {
        text = conventions.PlainNumber(text);
        if (TakeNumber(text, row))
        {
            if (!_amounts.HasBareNumber)
                _amounts.Observe(text);
            return true;
        }

        if (CommaEvidence.IsList(text))
        {
            _list ??= Doubt.OfStray(row, text, Noun);
            return true;
        }

        if (Amount.Split(text, conventions) is not { } amount)
            return false;
        _amount ??= Doubt.About(row, text, "has a currency, a percent sign, brackets or a sign behind it, which a number would not keep");
        _hasUnit |= amount.Unit.Length > 0;
        _amounts.Observe(text);
        return TakeNumber(amount.Number, row);
    }

    private static bool IsAddress(ReadOnlySpan<byte> text) =>
        text.Length is >= 13 and <= 15
        && StoredText.Read(text).Split('.') is { Length: 4 } parts
        && parts.All(part => byte.TryParse(part, out _));

    [MethodImpl(Portable.Hot)]
    private bool TakeNumber(ReadOnlySpan<byte> text, long row)
    {
        bool point = NumberText.TryParse(text, decimalComma: false, out NumberText asPoint);
        bool comma = point;
        NumberText asComma = asPoint;
        bool hasMark = (!point || asPoint.Has(NumberTraits.Fraction | NumberTraits.Grouped)) && text.IndexOfAny((byte)'.', (byte)',') >= 0;
        if (hasMark)
            comma = NumberText.TryParse(text, decimalComma: true, out asComma) && !IsAddress(text);
        if (!point && !comma)
            return false;
        NumberTraits traits = point ? asPoint.Traits : asComma.Traits;
        _isCode |= (traits & NumberTraits.LeadingZero) != 0 || (text.Length > 29 && traits == NumberTraits.None);
        if ((traits & NumberTraits.Plus) != 0)
        {
            _pluses++;
            _plus ??= Doubt.About(row, text, "would lose its plus sign");
        }

        if (hasMark && point && comma)
        {
            _ambiguous ??= Doubt.About(row, text, "is ambiguous: the mark may set off thousands or decimals", NameCulture);
            _hasComma |= text.IndexOf((byte)',') >= 0;
        }

        if (hasMark)
            _commas.Observe(text, row);
        _hasPointFraction |= point && asPoint.Has(NumberTraits.Fraction);
        _versions.Observe(text, traits, row);
        _point.Take(point, asPoint, text, row, _scratch);
        _comma.Take(comma, asComma, text, row, _scratch);
        return true;
    }

    private Doubt? Contradiction(bool? comma)
    {
        if (_point.Misfit is { } notPoint && _comma.Misfit is { } notComma)
        {
            // 80,8080 beside 135,139,445.
            bool areLists = _commas is { HasCommas: true, IsProven: false } && !_hasPointFraction;
            Doubt later = notPoint.Row > notComma.Row ? notPoint : notComma;
            return areLists
                ? later with
                {
                    Problem = "and other cells look like lists, not numbers",
                }
                : later with
                {
                    Remedy = "Correct the cell, or name it in -NullValue",
                };
        }

        Doubt? againstCulture = comma == true ? _comma.Misfit : _point.Misfit;
        return againstCulture is null
            ? null
            : againstCulture with
            {
                Remedy = $"Name a -Culture that writes numbers so, such as {(comma == true ? "en-US" : "de-DE")}",
            };
    }

    /// <summary>Signs and units that only a column of a named type drops.</summary>
    private Doubt? Decoration(bool? comma, Surroundings surroundings)
    {
        if ((_amount ?? _plus) is not { } doubt)
            return null;
        if (_hasUnit && _amounts.Result.Unit is null)
            return doubt with { Problem = "has a unit that other cells do not share" };
        bool needsCulture =
            conventions.Culture is null
            && (
                comma == true
                    ? !conventions.DecimalCommaIsLikely
                    : Ambiguity(comma, surroundings) is not null && _amounts.Result.DecimalComma is null
            );
        return doubt with
        {
            Type = _point.Kind == DataType.Double ? DataType.Double : DataType.Decimal,
            Remedy = needsCulture ? $"the file's -Culture, such as {(comma == true ? "de-DE" : "en-US")}" : null,
        };
    }

    private Doubt? Ambiguity(bool? comma, Surroundings surroundings) =>
        comma is null && (_hasComma || surroundings.CommaIsLikely) ? _ambiguous : null;
}
